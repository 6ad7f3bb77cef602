#include "plugin/remote/server/relay.h"

namespace docex::remote {

void RelayOutput(Process& service, link::Link& link) {
  const Sink forward = [&link](ByteView piece) { return link.WriteStream(piece); };
  static_cast<void>(ReadAll(service.output().get(), forward, "git"));
  service.output().Close();
}

}  // namespace docex::remote
