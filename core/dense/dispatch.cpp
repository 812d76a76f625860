// Choose the kernels that suit the processor.
#include <atomic>
#include <string_view>
#include <vector>

#include "dense/kernels.h"

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace ductfem {

namespace baseline {
extern const Kernels compiled;
}
namespace avx2 {
extern const Kernels compiled;
}
namespace avx512 {
extern const Kernels compiled;
}

namespace {

std::atomic<const Kernels*> chosen = &baseline::compiled;

// Return the kernels that can run here, with the fastest last.
std::vector<const Kernels*> usable_kernels() {
    std::vector<const Kernels*> usable = {&baseline::compiled};
#ifdef __x86_64__
    unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
    constexpr unsigned basics = bit_OSXSAVE | bit_AVX | bit_FMA;
    if (!__get_cpuid(1, &eax, &ebx, &ecx, &edx) || (ecx & basics) != basics) return usable;
    if (!__get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx)) return usable;
    // The operating system must also save the wide registers when it switches threads.
    constexpr unsigned saves_256_bits = 0x06, saves_512_bits = 0xe6;
    __asm__("xgetbv" : "=a"(eax), "=d"(edx) : "c"(0));
    const unsigned saved = eax;
    if (!(ebx & bit_AVX2) || (saved & saves_256_bits) != saves_256_bits) return usable;
    usable.push_back(&avx2::compiled);
    if ((ebx & bit_AVX512F) && (saved & saves_512_bits) == saves_512_bits)
        usable.push_back(&avx512::compiled);
#endif
    return usable;
}

}  // namespace

const Kernels& kernels() { return *chosen; }

bool choose_kernels(const char* name) {
    const std::string_view wanted = name;
    const Kernels* match = nullptr;
    for (const Kernels* each : usable_kernels()) {
        if (wanted.empty() || wanted == each->name) match = each;
    }
    if (match) chosen = match;
    return match != nullptr;
}

}  // namespace ductfem
