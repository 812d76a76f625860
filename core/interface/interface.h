// What every function of the C interface shares. ductfem/core/library.py is the other side.
//
// Each function takes a `Call`, and then handles, arrays and numbers. It never throws, and checks
// the size of every array, so a wrong argument gives an error and not a crash.
#pragma once

#include <memory>
#include <new>
#include <stdexcept>

#include "base/parallel.h"
#include "base/types.h"

#ifdef _WIN32
#define DUCTFEM_EXPORT extern "C" __declspec(dllexport)
#else
#define DUCTFEM_EXPORT extern "C" __attribute__((visibility("default")))
#endif

namespace ductfem {

struct Call {
    std::int64_t threads;
    std::int64_t fault;
    const char* message;
    Point place;
};

// Python holds a pointer to one of these, and releases it when it is done.
struct Handle {
    Handle() = default;
    Handle(const Handle&) = delete;
    Handle(Handle&&) = delete;
    Handle& operator=(const Handle&) = delete;
    Handle& operator=(Handle&&) = delete;
    virtual ~Handle() = default;
};

// Objects own what they depend on, so Python may release its handles in any order.
template <class T>
struct HandleTo : Handle {
    explicit HandleTo(std::shared_ptr<const T> object) : object(std::move(object)) {}
    std::shared_ptr<const T> object;
};

template <class T, class... Arguments>
Handle* new_handle(Arguments&&... arguments) {
    return new HandleTo<T>(std::make_shared<const T>(std::forward<Arguments>(arguments)...));
}

template <class T>
const std::shared_ptr<const T>& object_of(const Handle* handle) {
    const auto* typed = dynamic_cast<const HandleTo<T>*>(handle);
    require(typed != nullptr, "A handle is of the wrong kind.");
    return typed->object;
}

// An array is passed as its address and its number of items.
#define IN(type, name) const type *name##_data, Index name##_size
#define OUT(type, name) type *name##_data, Index name##_size
#define SPAN(name) std::span(name##_data, static_cast<std::size_t>(name##_size))

template <class Work>
void guarded(Call* call, const Work& work) noexcept {
    const auto fail = [&](Fault fault, const char* message) {
        call->fault = static_cast<std::int64_t>(fault);
        call->message = message;
    };
    prepare_for_exceptions();
    set_thread_limit(static_cast<int>(call->threads));
    try {
        work();
    } catch (const Error& error) {
        fail(error.fault, error.message);
        call->place = error.place;
    } catch (const std::bad_alloc&) {
        fail(Fault::memory, "There is not enough memory.");
    } catch (const std::length_error&) {
        fail(Fault::memory, "There is not enough memory.");
    } catch (...) {
        fail(Fault::bad_argument, "The core failed unexpectedly.");
    }
}

}  // namespace ductfem
