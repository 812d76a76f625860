// The functions that concern the library as a whole.
#include "dense/kernels.h"
#include "interface/interface.h"

#ifndef DUCTFEM_SOURCES
#define DUCTFEM_SOURCES 0
#endif

using namespace ductfem;

// Return a checksum of the sources that the library was built from.
DUCTFEM_EXPORT std::int64_t ductfem_sources() { return DUCTFEM_SOURCES; }

// Return the name of the kernels that are now in use, or null if the wanted ones cannot run here.
DUCTFEM_EXPORT const char* ductfem_choose_kernels(const char* name) {
    return choose_kernels(name) ? kernels().name : nullptr;
}

DUCTFEM_EXPORT void ductfem_release(Handle* handle) { delete handle; }

// A list of indices whose length Python could not know beforehand.
DUCTFEM_EXPORT void ductfem_list_size(Call* call, Handle* list, OUT(Index, size)) {
    guarded(call, [&] {
        require_size(1, SPAN(size));
        *size_data = std::ssize(*object_of<std::vector<Index>>(list));
    });
}

DUCTFEM_EXPORT void ductfem_list_items(Call* call, Handle* list, OUT(Index, items)) {
    guarded(call, [&] {
        const std::vector<Index>& source = *object_of<std::vector<Index>>(list);
        require_size(items_size, source);
        std::copy(source.begin(), source.end(), items_data);
    });
}
