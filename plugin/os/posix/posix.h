// What the files of posix/ need from those of linux/ or macos/.
#pragma once

#include <sys/stat.h>

#include <array>
#include <mutex>
#include <string>
#include <vector>

namespace docex::os {

const timespec& ModifiedOf(const struct stat& status);
char** Environment();

// Both ends are closed in the programs that we start.
bool OpenPipe(std::array<int, 2>& ends);
// Held while one is started, where OpenPipe takes two steps.
std::unique_lock<std::mutex> HoldPipes();

// 0 for a process without one. 0 as `process` is ourselves.
int ParentOf(int process);
std::vector<std::string> CommandOf(int process);

const char* SystemCurlName();
// Sets the C library up.
void TuneLibrary();

}  // namespace docex::os
