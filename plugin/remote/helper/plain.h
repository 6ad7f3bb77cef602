// Standing aside, where docex cannot be at the far end.
#pragma once

#include "plugin/link/connection.h"

namespace docex::remote {

// Connects standard input and output to one of git's own services, as git would have.
Status ConnectPlainly(const link::Route& route, const std::string& service_program);

// Whether git reaches `url` through a helper of its own, as it does for https.
bool HasOwnHelper(std::string_view url);
// Lets that helper do everything.
Status HandOver(const std::string& remote, const std::string& url);

}  // namespace docex::remote
