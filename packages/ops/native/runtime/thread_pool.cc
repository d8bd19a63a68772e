// Threads claim tasks one at a time, and a job waits only for tasks that were claimed. So a worker
// that the system has set aside never holds a job up: the caller does its share.
#include "runtime/thread_pool.h"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace limpid {
namespace {

// Longer than the JavaScript between two kernels takes, so workers stay awake through a network.
constexpr std::chrono::microseconds kSpinTime{200};

struct Job {
  int64_t count;
  void (*run)(const void* context, int64_t index);
  const void* context;
};

class ThreadPool {
 public:
  int size() const { return size_; }

  void Resize(int size) {
    const std::lock_guard<std::mutex> owner(owner_mutex_);
    if (size == size_) return;

    stopping_ = true;
    WakeWorkers();
    for (std::thread& worker : workers_) worker.join();
    workers_.clear();
    stopping_ = false;

    for (size_ = 1; size_ < size; ++size_) workers_.emplace_back([this] { Serve(); });
  }

  // Returns false, having done nothing, while another JavaScript thread has the pool.
  bool TryRun(const Job& job) {
    const std::unique_lock<std::mutex> owner(owner_mutex_, std::try_to_lock);
    if (!owner) return false;

    job_ = job;
    unfinished_ = job.count;
    unclaimed_ = job.count;
    if (sleepers_ > 0) WakeWorkers();

    RunUnclaimed();
    while (unfinished_ > 0) std::this_thread::yield();
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
    return true;
  }

 private:
  void Serve() {
    while (!stopping_) {
      RunUnclaimed();
      AwaitWork();
    }
  }

  // `job_` is read only after a claim, when it cannot change until that task has finished.
  void RunUnclaimed() {
    int64_t left = unclaimed_;
    while (left > 0) {
      if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
      try {
        job_.run(job_.context, job_.count - left);
      } catch (...) {
        const std::lock_guard<std::mutex> lock(mutex_);
        failure_ = std::current_exception();
      }
      --unfinished_;
      left = unclaimed_;
    }
  }

  void AwaitWork() {
    const auto is_needed = [this] { return unclaimed_ > 0 || stopping_; };
    const auto deadline = std::chrono::steady_clock::now() + kSpinTime;
    while (std::chrono::steady_clock::now() < deadline) {
      if (is_needed()) return;
      std::this_thread::yield();
    }

    std::unique_lock<std::mutex> lock(mutex_);
    ++sleepers_;
    wake_.wait(lock, is_needed);
    --sleepers_;
  }

  void WakeWorkers() {
    const std::lock_guard<std::mutex> lock(mutex_);
    wake_.notify_all();
  }

  std::mutex owner_mutex_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::vector<std::thread> workers_;
  std::exception_ptr failure_;
  Job job_{};
  std::atomic<int> size_{1};
  std::atomic<int> sleepers_{0};
  std::atomic<bool> stopping_{false};
  alignas(64) std::atomic<int64_t> unclaimed_{0};
  alignas(64) std::atomic<int64_t> unfinished_{0};
};

// Never destroyed, because its threads may still be waiting when the process exits.
ThreadPool& Pool() {
  static ThreadPool* const pool = new ThreadPool;
  return *pool;
}

}  // namespace

int ThreadCount() { return Pool().size(); }

void SetThreadCount(int count) { Pool().Resize(count); }

void RunTasks(int64_t count, void (*run)(const void*, int64_t), const void* context) {
  if (count > 1 && ThreadCount() > 1 && Pool().TryRun({count, run, context})) return;
  for (int64_t index = 0; index < count; ++index) run(context, index);
}

}  // namespace limpid
