#!/usr/bin/env bash
# Pushes and pulls an edit to a real file with real git, then one to an archive of it, and shows the
# bytes that travelled. It ends with the diff of an edited Word file.
# usage: tests/demo.sh [FILE]    (git-docex must be on PATH; `./dev demo` sees to that)
set -euo pipefail

sample=$(realpath "${1:-$(command -v git)}")
name=$(basename "$sample")
root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
cd "$root"

# Nothing here touches your own git configuration.
export HOME=$root GIT_CONFIG_GLOBAL=$root/gitconfig GIT_CONFIG_NOSYSTEM=1
export GIT_AUTHOR_DATE='2000000000 +0000' GIT_COMMITTER_DATE='2000000000 +0000'
git config --global user.name "docex demo"
git config --global user.email demo@example.invalid
git config --global init.defaultBranch main

# Stands in for ssh: runs the server's stock git here, and logs both directions.
cat >ssh <<'SCRIPT'
#!/usr/bin/env bash
sh -c "${*: -1}" < <(tee -a "$HOME/wire") | tee -a "$HOME/wire"
SCRIPT
chmod +x ssh
export GIT_SSH=$root/ssh GIT_SSH_VARIANT=ssh
url=server:$root/remote.git

show() {
  echo "\$ ${*//$root\//}"
  "$@"
}

report=""
# Runs a command, and notes the bytes that it sent and received.
measure() {
  local label=$1
  shift
  : >wire
  show "$@"
  report+=$(printf '%-26s %12d bytes' "$label" "$(wc -c <wire)")$'\n'
}

git init --quiet --bare remote.git
git init --quiet first
git -C first remote add origin "$url"
cp "$sample" "first/$name"
chmod u+w "first/$name"

show git docex install
show git -C first docex track --filename "$name"
show git -C first add .
show git -C first commit --quiet -m "Add the file"
measure "First push (compressed)" git -C first push --quiet --set-upstream origin main
measure "Clone" git clone --quiet "$url" second

echo "# Change $name in ten places, and append a line."
size=$(wc -c <"first/$name")
for place in {1..10}; do
  printf 'edit' | dd of="first/$name" bs=1 seek=$((size * place / 11)) conv=notrunc status=none
done
echo "one more line" >>"first/$name"

show git -C first commit --quiet --all -m "Edit the file"
measure "Push of the edit" git -C first push --quiet
measure "Pull of the edit" git -C second pull --quiet
show cmp "first/$name" "second/$name"

echo "# Publish an archive of that file, here and with plain git. Then edit the file inside it."
git init --quiet --bare plain.git
git init --quiet plain
git -C plain remote add origin "server:$root/plain.git"
show git -C first docex track '*.tar.gz'
cp "first/$name" packed
# Commits an archive of the file `packed` in both repositories.
commit_archive() {
  # Without the time and the owner, each run makes the same archive.
  tar --create --mtime=@0 --owner=0 --group=0 --numeric-owner --mode=644 --format=ustar packed |
    gzip --no-name >first/release.tar.gz
  cp first/release.tar.gz plain/
  for repository in first plain; do
    git -C "$repository" add .
    git -C "$repository" commit --quiet -m "$1"
  done
}
commit_archive "Add the archive"
git -C first push --quiet
git -C plain push --quiet --set-upstream origin main
printf 'edit' | dd of=packed bs=1 seek=$((size / 10)) conv=notrunc status=none
commit_archive "Edit the archive"
report+=$(printf '%-26s %12d bytes' "A tar.gz of it" "$(wc -c <first/release.tar.gz)")$'\n'
measure "Push of an edit inside it" git -C first push --quiet
measure "The same with plain git" git -C plain push --quiet
git -C second pull --quiet
show cmp first/release.tar.gz second/release.tar.gz
show git -C second docex ls-files
[[ -z $(git -C first status --porcelain && git -C second status --porcelain) ]]

printf '\nBoth clones hold the same edited files. Bytes on the wire, both ways, all of git included:\n'
printf '%-26s %12d bytes\n%s' "The file itself" "$size" "$report"

printf '\n# Last, a Word file. git shows what changed in it, with nothing more to set up.\n'
git init --quiet parts
mkdir parts/word parts/_rels
schemas=http://schemas.openxmlformats.org
cat >'parts/[Content_Types].xml' <<XML
<Types xmlns="$schemas/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Override PartName="/word/document.xml"
 ContentType="application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml"/>
</Types>
XML
cat >parts/_rels/.rels <<XML
<Relationships xmlns="$schemas/package/2006/relationships"><Relationship Id="main"
 Type="$schemas/officeDocument/2006/relationships/officeDocument" Target="word/document.xml"/>
</Relationships>
XML
# Saves its arguments as the paragraphs of a Word file, which is a zip.
save_report() {
  {
    echo "<w:document xmlns:w='$schemas/wordprocessingml/2006/main'><w:body>"
    printf '<w:p><w:r><w:t>%s</w:t></w:r></w:p>' "$@"
    echo '</w:body></w:document>'
  } >parts/word/document.xml
  git -C parts add .
  git -C parts commit --quiet -m Save
  git -C parts archive --format=zip 'HEAD^{tree}' >first/report.docx
}
show git -C first docex track '*.docx'
save_report "Quarterly report" "Sales rose by 4 per cent." "Costs stayed level."
git -C first add .
git -C first commit --quiet -m "Add the report"
save_report "Quarterly report" "Sales rose by 6 per cent." "Costs stayed level."
show git -C first --no-pager diff report.docx
