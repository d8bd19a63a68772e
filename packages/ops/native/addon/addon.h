// The functions that JavaScript calls. src/backends/native/addon.ts gives their signatures.
#pragma once

#include <napi.h>

#include <memory>
#include <unordered_map>

#include "kernels/kernels.h"
#include "runtime/memory.h"

namespace limpid {

using Call = Napi::CallbackInfo;

// What each JavaScript thread has for itself.
struct Instance {
  const Kernels* kernels;
  std::unordered_map<void*, std::unique_ptr<Block>> blocks;
};

inline Instance& InstanceOf(const Call& call) { return *call.Env().GetInstanceData<Instance>(); }
inline const Kernels& KernelsOf(const Call& call) { return *InstanceOf(call).kernels; }

// Exports a function, and turns what C++ throws in it into a JavaScript error.
template <auto kFunction>
void Export(Napi::Object exports, const char* name) {
  exports[name] = Napi::Function::New(exports.Env(), [](const Call& call) {
    try {
      return kFunction(call);
    } catch (const Napi::Error&) {
      throw;
    } catch (const std::bad_alloc&) {
      throw Napi::RangeError::New(call.Env(), "the native backend is out of memory");
    } catch (const std::exception& error) {
      throw Napi::RangeError::New(call.Env(), error.what());
    }
  });
}

void ExportArrayKernels(Napi::Object exports);
void ExportConvKernels(Napi::Object exports);
void ExportImageKernels(Napi::Object exports);

}  // namespace limpid
