// The module itself: memory, threads and the choice of instruction set.
#include "addon/addon.h"

#include <vector>

#include "addon/arguments.h"
#include "runtime/thread_pool.h"

namespace limpid {
namespace {

constexpr Index kMaxThreads = 1024;

// The best comes first.
std::vector<const Kernels*> SupportedKernels() {
  std::vector<const Kernels*> supported;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
      supported.push_back(&avx512::kKernels);
    }
    supported.push_back(&avx2::kKernels);
  }
#endif
  supported.push_back(&baseline::kKernels);
  return supported;
}

Napi::Value InstructionSets(const Call& call) {
  auto names = Napi::Array::New(call.Env());
  for (const Kernels* kernels : SupportedKernels())
    names[names.Length()] = kernels->instruction_set;
  return names;
}

void UseInstructionSet(const Call& call) {
  const std::string name = call[0].As<Napi::String>();
  for (const Kernels* kernels : SupportedKernels()) {
    if (name == kernels->instruction_set) {
      InstanceOf(call).kernels = kernels;
      return;
    }
  }
  throw std::invalid_argument("this CPU has no instruction set " + name);
}

void UseThreads(const Call& call) { SetThreadCount(ReadIndex(call[0], 1, kMaxThreads)); }

// The buffer has no finaliser. A training step makes gigabytes of tensors without ever returning to
// the event loop, where finalisers run, so memory is freed by Release, or when the thread ends.
Napi::Value Allocate(const Call& call) {
  auto block = std::make_unique<Block>(ReadIndex(call[0], 1));
  auto buffer = Napi::ArrayBuffer::New(call.Env(), block->data(), block->bytes());
  InstanceOf(call).blocks[buffer.Data()] = std::move(block);
  return buffer;
}

// Detaching empties every view of the buffer, so none can reach the freed memory.
void Release(const Call& call) {
  auto buffer = call[0].As<Napi::ArrayBuffer>();
  auto& blocks = InstanceOf(call).blocks;
  const auto block = blocks.find(buffer.Data());
  Require(block != blocks.end(), "the buffer did not come from allocate");
  buffer.Detach();
  blocks.erase(block);
}

Napi::Object Initialise(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(new Instance{SupportedKernels().front(), {}});
  Export<InstructionSets>(exports, "instructionSets");
  Export<UseInstructionSet>(exports, "useInstructionSet");
  Export<UseThreads>(exports, "useThreads");
  Export<Allocate>(exports, "allocate");
  Export<Release>(exports, "release");
  ExportArrayKernels(exports);
  ExportConvKernels(exports);
  ExportImageKernels(exports);
  return exports;
}

}  // namespace

NODE_API_MODULE(limpid, Initialise)

}  // namespace limpid
