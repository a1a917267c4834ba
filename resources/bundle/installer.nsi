; The Windows installer, for one user. installer.py defines APP, LISTING, OUT, VERSION and KILOBYTES.

; Debian's NSIS can make a 64-bit installer. The one for Windows makes only 32-bit ones.
!if /FileExists "${NSISDIR}/Stubs/lzma_solid-amd64-unicode"
  Target amd64-unicode
!else
  Target x86-unicode
!endif

!include LogicLib.nsh
!include MUI2.nsh
!include WordFunc.nsh

!define CLASSES "Software\Classes"
!define KIND "Slotwise.Session"
!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Slotwise"
!define OPEN '"$INSTDIR\Slotwise.exe" "%1"'
!define INSTALLED "installed-files.txt"

; Exit statuses. 1 and 2 are NSIS's own: cancelled, and failed.
!define FAILED 2
!define RUNNING 3
!define OTHER_COPY 4

Name Slotwise
OutFile "${OUT}"
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID lzma
AllowSkipFiles off
InstallDir "$LOCALAPPDATA\Programs\Slotwise"
InstallDirRegKey HKCU "${ENTRY}" InstallLocation

!define MUI_ICON "../icons/slotwise.ico"
!define MUI_UNICON "../icons/slotwise.ico"
!define MUI_FINISHPAGE_RUN "$INSTDIR\Slotwise.exe"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "Slotwise will be removed. Your session files and settings stay."
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

Var Before ; the folder of the version that is installed already, or blank

!macro Refuse STATUS TEXT
  MessageBox MB_OK|MB_ICONSTOP "${TEXT}" /SD IDOK
  SetErrorLevel ${STATUS}
  Abort
!macroend

; A running program cannot be opened for writing. It is never closed for the user, who may have unsaved work.
!macro RequireClosed FOLDER
  ${DoWhile} ${FileExists} "${FOLDER}\Slotwise.exe"
    ClearErrors
    FileOpen $0 "${FOLDER}\Slotwise.exe" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION \
        "Slotwise is running, or its files are locked. Close it, then choose Retry." /SD IDCANCEL IDRETRY`
      SetErrorLevel ${RUNNING}
      Quit
    ${EndIf}
  ${Loop}
!macroend

; Only what was installed there, and folders only when empty: the user may have saved files among ours.
!macro RemoveFiles FOLDER
  ${If} ${FileExists} "${FOLDER}\${INSTALLED}"
    FileOpen $0 "${FOLDER}\${INSTALLED}" r
    ${Do}
      ClearErrors
      FileReadUTF16LE $0 $1
      ${IfThen} ${Errors} ${|} ${Break} ${|}
      StrCpy $1 $1 -2 ; without the line's end
      StrCpy $2 $1 "" -1
      ${If} $2 == "\"
        RMDir "${FOLDER}\$1"
      ${Else}
        Delete "${FOLDER}\$1"
        ${If} ${FileExists} "${FOLDER}\$1" ; the list stays, so that another try can finish
          FileClose $0
          !insertmacro Refuse ${FAILED} "${FOLDER}\$1 is in use. Close what has it open, and try again."
        ${EndIf}
      ${EndIf}
    ${Loop}
    FileClose $0
    Delete "${FOLDER}\${INSTALLED}"
    Delete "${FOLDER}\Uninstall.exe"
  ${EndIf}
!macroend

!macro AnnounceAssociations
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

; Left to itself, NSIS passes over a /D= that it cannot use, and installs in the usual folder.
Function .onInit
  System::Call "kernel32::GetCommandLineW() w .r0" ; $CMDLINE has lost its /D=
  ClearErrors
  ${WordFind} $0 "/D=" "E+1}" $1
  ${IfNot} ${Errors}
    StrCpy $2 $INSTDIR
    StrCpy $INSTDIR $1 ; which tidies it in the same way
    ${If} $INSTDIR != $2
      !insertmacro Refuse ${FAILED} "Slotwise cannot be installed in $1. Give a full path, without quotes."
    ${EndIf}
  ${EndIf}
FunctionEnd

Section
  ReadRegStr $Before HKCU "${ENTRY}" InstallLocation

  ; Every refusal comes before the first change.
  ${If} ${FileExists} "$INSTDIR\Slotwise.exe"
  ${AndIfNot} ${FileExists} "$INSTDIR\${INSTALLED}"
    !insertmacro Refuse ${OTHER_COPY} \
      "$INSTDIR holds a copy of Slotwise that was put there by hand. Remove it, or choose another folder."
  ${EndIf}
  !insertmacro RequireClosed $INSTDIR
  ${If} $Before != ""
    !insertmacro RequireClosed $Before
  ${EndIf}
  ClearErrors
  CreateDirectory $INSTDIR
  GetTempFileName $0 $INSTDIR
  ${If} ${Errors}
    !insertmacro Refuse ${FAILED} "You cannot write to $INSTDIR. Choose another folder."
  ${EndIf}
  Delete $0

  !insertmacro RemoveFiles $INSTDIR
  ${If} $Before != ""
  ${AndIf} $Before != $INSTDIR
    !insertmacro RemoveFiles $Before
    RMDir $Before
  ${EndIf}

  ; The list goes first, so that an interrupted installation can be cleared away too.
  SetOutPath $INSTDIR
  File "/oname=${INSTALLED}" "${LISTING}"
  WriteUninstaller "$INSTDIR\Uninstall.exe"
  File /r "${APP}"

  SetOutPath $DOCUMENTS ; the shortcut's working folder
  CreateDirectory $SMPROGRAMS
  CreateShortcut "$SMPROGRAMS\Slotwise.lnk" "$INSTDIR\Slotwise.exe"

  WriteRegStr HKCU "${CLASSES}\${KIND}" "" "Slotwise session"
  WriteRegStr HKCU "${CLASSES}\${KIND}\DefaultIcon" "" "$INSTDIR\Slotwise.exe,0"
  WriteRegStr HKCU "${CLASSES}\${KIND}\shell\open\command" "" '${OPEN}'
  WriteRegStr HKCU "${CLASSES}\.slotwise\OpenWithProgids" "${KIND}" ""
  ReadRegStr $0 HKCU "${CLASSES}\.slotwise" ""
  ${If} $Before == ""
  ${OrIf} $0 == "" ; an upgrade does not take the files back from another program
    WriteRegStr HKCU "${CLASSES}\.slotwise" "" "${KIND}"
  ${EndIf}
  !insertmacro AnnounceAssociations

  WriteRegStr HKCU "${ENTRY}" DisplayName Slotwise
  WriteRegStr HKCU "${ENTRY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${ENTRY}" DisplayIcon "$INSTDIR\Slotwise.exe,0"
  WriteRegStr HKCU "${ENTRY}" InstallLocation $INSTDIR
  WriteRegStr HKCU "${ENTRY}" UninstallString '"$INSTDIR\Uninstall.exe"'
  WriteRegStr HKCU "${ENTRY}" QuietUninstallString '"$INSTDIR\Uninstall.exe" /S'
  WriteRegDWORD HKCU "${ENTRY}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${ENTRY}" NoModify 1
  WriteRegDWORD HKCU "${ENTRY}" NoRepair 1
SectionEnd

Section Uninstall
  !insertmacro RequireClosed $INSTDIR
  !insertmacro RemoveFiles $INSTDIR
  RMDir $INSTDIR
  Delete "$SMPROGRAMS\Slotwise.lnk"

  ; Another copy of Slotwise may have taken the command, and another program the ending.
  ReadRegStr $0 HKCU "${CLASSES}\${KIND}\shell\open\command" ""
  ${If} $0 == '${OPEN}'
  ${OrIf} $0 == '$INSTDIR\Slotwise.exe "%1"' ; as `Slotwise shortcut` writes it
    DeleteRegKey HKCU "${CLASSES}\${KIND}"
    ReadRegStr $0 HKCU "${CLASSES}\.slotwise" ""
    ${If} $0 == "${KIND}"
      DeleteRegValue HKCU "${CLASSES}\.slotwise" ""
    ${EndIf}
    DeleteRegValue HKCU "${CLASSES}\.slotwise\OpenWithProgids" "${KIND}"
    DeleteRegKey /ifempty HKCU "${CLASSES}\.slotwise\OpenWithProgids"
    DeleteRegKey /ifempty HKCU "${CLASSES}\.slotwise"
    !insertmacro AnnounceAssociations
  ${EndIf}
  DeleteRegKey HKCU "${ENTRY}"
SectionEnd
