// A line between two threads or processes on this machine: a pipe in each direction.
#pragma once

#include "plugin/os/descriptor.h"

namespace docex {

struct Duplex {
  // Each reads what the other writes.
  os::Pipe near;
  os::Pipe far;
};

inline Result<Duplex> MakeDuplex() {
  Duplex ends;
  DOCEX_ASSIGN(ends.near, os::MakePipe());
  DOCEX_ASSIGN(ends.far, os::MakePipe());
  std::swap(ends.near.writer, ends.far.writer);
  return ends;
}

}  // namespace docex
