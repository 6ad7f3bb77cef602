// Opens the repository for a command.
#pragma once

#include "plugin/filter/store/store.h"

namespace docex {

// A command's body, given the repository that we were started in.
inline std::function<Status()> WithStore(std::function<Status(Store&)> body) {
  return [body = std::move(body)]() -> Status {
    DOCEX_ASSIGN(const std::unique_ptr<Store> store, Store::Open());
    return body(*store);
  };
}

}  // namespace docex
