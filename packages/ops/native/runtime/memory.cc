#include "runtime/memory.h"

#include <memory>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace limpid {
namespace {

constexpr std::align_val_t kCacheLine{64};

// malloc keeps freed blocks of up to 32 MB, and AddressSanitizer cannot see into a mapping.
#if defined(__linux__) && !defined(__SANITIZE_ADDRESS__)
constexpr size_t kSmallestMapping = 256 << 10;

void* Allocate(size_t bytes) {
  if (bytes < kSmallestMapping) return ::operator new(bytes, kCacheLine);

  void* data = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (data == MAP_FAILED) throw std::bad_alloc();
  madvise(data, bytes, MADV_HUGEPAGE);
  return data;
}

void Free(void* data, size_t bytes) {
  if (bytes < kSmallestMapping) {
    ::operator delete(data, kCacheLine);
  } else {
    munmap(data, bytes);
  }
}
#else
void* Allocate(size_t bytes) { return ::operator new(bytes, kCacheLine); }
void Free(void* data, size_t) { ::operator delete(data, kCacheLine); }
#endif

float* Grow(std::unique_ptr<Block>& block, int64_t floats) {
  const size_t bytes = floats * sizeof(float);
  if (!block || block->bytes() < bytes) {
    block.reset();
    block = std::make_unique<Block>(bytes);
  }
  return static_cast<float*>(block->data());
}

}  // namespace

Block::Block(size_t bytes) : data_(Allocate(bytes)), bytes_(bytes) {}

Block::~Block() { Free(data_, bytes_); }

float* TaskScratch(int64_t floats) {
  thread_local std::unique_ptr<Block> block;
  return Grow(block, floats);
}

float* SharedScratch(int64_t floats) {
  thread_local std::unique_ptr<Block> block;
  return Grow(block, floats);
}

}  // namespace limpid
