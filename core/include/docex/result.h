// Failures as values. Nothing in docex throws, except std::bad_alloc.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <variant>

namespace docex {

enum class Fault {
  kIo,              // The disk, the network or another program failed.
  kUsage,           // The request makes no sense, or is past a stated limit.
  kTooManyChanges,  // The old file is too far off; a larger summary may still succeed.
  kCorrupt,         // The input is damaged, or is not what it should be.
  kUnknownVersion,  // The input was made by a newer docex.
  kRefused,         // Nothing is broken, but a rule or a missing set-up forbids it.
};

struct Error {
  Fault fault;
  std::string message;  // For people: the cause and, where there is one, the way out.

  // The same fault, with "subject: " before the message.
  [[nodiscard]] Error About(const std::string& subject) const {
    return {fault, subject + ": " + message};
  }
};

// A value, or the error that prevented it.
template <typename T>
class [[nodiscard]] Result {
 public:
  Result(const T& value) : state_(value) {}
  Result(T&& value) : state_(std::move(value)) {}
  Result(Error error) : state_(std::move(error)) {}

  bool ok() const { return state_.index() == 0; }
  const Error& error() const { return std::get<1>(state_); }
  T& operator*() & { return std::get<0>(state_); }
  const T& operator*() const& { return std::get<0>(state_); }
  T&& operator*() && { return std::get<0>(std::move(state_)); }
  T* operator->() { return &**this; }
  const T* operator->() const { return &**this; }

 private:
  std::variant<T, Error> state_;
};

// Success (`return {};`), or an error.
class [[nodiscard]] Status {
 public:
  Status() = default;
  Status(Error error) : error_(std::move(error)) {}

  bool ok() const { return !error_.has_value(); }
  const Error& error() const { return error_.value(); }

 private:
  std::optional<Error> error_;
};

}  // namespace docex

// Returns the error of a Status or Result from the calling function.
#define DOCEX_TRY(...) DOCEX_TRY_VIA(DOCEX_JOIN(docex_outcome_, __COUNTER__), __VA_ARGS__)

// `DOCEX_ASSIGN(const Bytes bytes, Read());` takes a Result's value, or returns its error.
#define DOCEX_ASSIGN(target, ...) \
  DOCEX_ASSIGN_VIA(DOCEX_JOIN(docex_result_, __COUNTER__), target, __VA_ARGS__)
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declarations.
#define DOCEX_TRY_VIA(outcome, ...)                                                 \
  do {                                                                              \
    if (const auto& outcome = (__VA_ARGS__); !outcome.ok()) return outcome.error(); \
  } while (false)
#define DOCEX_ASSIGN_VIA(result, target, ...) \
  auto result = (__VA_ARGS__);                \
  if (!result.ok()) return result.error();    \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)
#define DOCEX_JOIN(a, b) DOCEX_JOIN_EXPANDED(a, b)
#define DOCEX_JOIN_EXPANDED(a, b) a##b
