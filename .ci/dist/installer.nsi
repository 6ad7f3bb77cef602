# Installs docex for one user, with no need for an administrator. /S installs silently.
# Needs -DVERSION, -DFILES (the folder of what the zip holds), -DEDIT_PATH and -DOUTPUT.
Target amd64-unicode
Name "docex ${VERSION}"
OutFile "${OUTPUT}"
RequestExecutionLevel user
InstallDir "$LOCALAPPDATA\Programs\docex"
SetCompressor /SOLID lzma
!include WinMessages.nsh
!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\docex"
# An upgrade goes where the last version is, which git's settings name.
InstallDirRegKey HKCU "${ENTRY}" InstallLocation
CompletedText "Now open a new terminal, and run: git docex install"
ShowInstDetails show

Page directory
Page instfiles
UninstPage uninstConfirm
UninstPage instfiles

!macro EditPath action
  InitPluginsDir
  File "/oname=$PLUGINSDIR\edit-path.exe" "${EDIT_PATH}"
  nsExec::Exec '"$PLUGINSDIR\edit-path.exe" ${action} "$INSTDIR"'
  Pop $0
  StrCmp $0 0 +2
    Abort "Cannot change your PATH."
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=2000
!macroend

Section
  # Or a program that is in use would stay as it was, beside newer ones.
  AllowSkipFiles off
  SetOutPath "$INSTDIR"
  File "${FILES}/*"
  WriteUninstaller "$INSTDIR\uninstall-docex.exe"
  WriteRegStr HKCU "${ENTRY}" DisplayName docex
  WriteRegStr HKCU "${ENTRY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${ENTRY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${ENTRY}" UninstallString '"$INSTDIR\uninstall-docex.exe"'
  !insertmacro EditPath add
SectionEnd

# By name, since the folder may be one that the user has other files in.
Section Uninstall
  Delete "$INSTDIR\docex.exe"
  Delete "$INSTDIR\git-docex.exe"
  Delete "$INSTDIR\git-remote-docex.exe"
  Delete "$INSTDIR\docex-licences.txt"
  IfErrors 0 +2
    Abort "docex is still running. Close your git programs, and try again."
  Delete "$INSTDIR\uninstall-docex.exe"
  RMDir "$INSTDIR"
  DeleteRegKey HKCU "${ENTRY}"
  # Other programs in the folder may need it on the PATH.
  IfFileExists "$INSTDIR\*.exe" done
  !insertmacro EditPath remove
  done:
SectionEnd
