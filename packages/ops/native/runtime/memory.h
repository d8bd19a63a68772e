#pragma once

#include <cstddef>
#include <cstdint>

namespace limpid {

// Uninitialised memory that starts on a cache line. A large block comes straight from the system,
// in huge pages where it has them, and goes straight back. Throws std::bad_alloc.
class Block {
 public:
  explicit Block(size_t bytes);
  ~Block();
  Block(const Block&) = delete;
  Block& operator=(const Block&) = delete;

  void* data() const { return data_; }
  size_t bytes() const { return bytes_; }

 private:
  void* data_;
  size_t bytes_;
};

// Working memory that each thread keeps between kernels. A pointer is good until the same thread
// next asks for the same kind.
float* TaskScratch(int64_t floats);    // For one task alone.
float* SharedScratch(int64_t floats);  // For a kernel to hand to all its tasks.

}  // namespace limpid
