#!/usr/bin/env bash
# Refuses the operating system's headers, calls, paths and shells outside its own layer.
# usage: layers.sh FILE...
set -euo pipefail

libraries='(fmt|git2|openssl|curl)/|(expat|git2|png|zstd|zstd_errors|zdict|zlib|immintrin|arm_neon)\.h'
calls='(get|set|put|unset)env|system|popen|fopen|rename|unlink|mkdtemp|mkstemp|realpath|getpid'
calls+='|l?stat|access|chmod|mkdir|rmdir|u?sleep|isatty|mmap|fork|exec[lv]p?e?'
refused=(
  "#include <(?!$libraries)[^>]*\.h>"
  '#include <(filesystem|fstream|csignal|cerrno)>'
  "(?<![\w.>:])(std::|::)?($calls)\("
  '(?<!\+ )"/(proc|dev|tmp|bin|usr|etc)\b'
  '"(sh|bash|cmd)(\.exe)?",'
  '\b(_WIN32|__APPLE__|__linux__)\b'
)

status=0
for file in "$@"; do
  [[ $file =~ ^(core|plugin|hooks)/ && ! $file =~ ^(plugin/os/|core/base/machine\.cpp) ]] || continue
  # Comments may say anything.
  if grep -nHP "^(?!\s*//).*($(IFS='|' && echo "${refused[*]}"))" "$file"; then status=1; fi
done
((status == 0)) || echo "lint: ask the operating system through plugin/os/" >&2
exit "$status"
