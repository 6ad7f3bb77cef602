# fish should hand `git docex` to the completion of git-docex by itself, but version 3.6 does not.
complete -c git -f -n '__fish_git_using_command docex' -a '(__fish_git_complete_custom_command docex)'
