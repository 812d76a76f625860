#include "base/parallel.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <thread>

namespace ductfem {
namespace {

// Starting a thread costs about as much as a tenth of this many operations.
constexpr double operations_per_thread = 2e7;

thread_local int thread_limit = 1;

}  // namespace

void set_thread_limit(int threads) { thread_limit = threads; }

void prepare_for_exceptions() {
    const volatile int in_flight = std::uncaught_exceptions();
    static_cast<void>(in_flight);
}

void run_tasks(Index count, double operations, const std::function<void(Index)>& task) {
    const auto worthwhile = static_cast<Index>(operations / operations_per_thread);
    const Index threads = std::min({Index{thread_limit}, count, worthwhile});
    std::atomic<Index> next = 0;
    std::exception_ptr failure;
    std::mutex failure_lock;
    const auto work = [&] {
        prepare_for_exceptions();
        try {
            for (Index k = next++; k < count; k = next++) task(k);
        } catch (...) {
            const std::scoped_lock guard(failure_lock);
            next = count;
            if (!failure) failure = std::current_exception();
        }
    };
    // The threads last for one call only, so that a forked process never waits for a lost pool.
    std::vector<std::thread> helpers;
    for (Index k = 1; k < threads; ++k) {
        try {
            helpers.emplace_back(work);
        } catch (const std::exception&) {
            break;  // The threads that did start do all the work.
        }
    }
    work();
    for (std::thread& helper : helpers) helper.join();
    if (failure) std::rethrow_exception(failure);
}

}  // namespace ductfem
