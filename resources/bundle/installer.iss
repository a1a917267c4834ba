; Inno Setup script for the Windows installer. `python run.py bundle` runs it, passing Version.
[Setup]
AppId=Slotwise
AppName=Slotwise
AppVersion={#Version}
DefaultDirName={autopf}\Slotwise
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
ArchitecturesInstallIn64BitMode=x64compatible
ChangesAssociations=yes
OutputDir=..\..\dist
OutputBaseFilename=Slotwise-Setup
SetupIconFile=..\icons\slotwise.ico
UninstallDisplayIcon={app}\Slotwise.exe
WizardStyle=modern

[InstallDelete]
; The libraries of the version before, which could otherwise be loaded by mistake.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "..\..\dist\Slotwise\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\Slotwise"; Filename: "{app}\Slotwise.exe"

[Registry]
Root: HKA; Subkey: "Software\Classes\.slotwise"; ValueType: string; ValueData: "Slotwise.Session"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Slotwise.Session"; ValueType: string; ValueData: "Slotwise session"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Slotwise.Session\DefaultIcon"; ValueType: string; ValueData: "{app}\Slotwise.exe,0"
Root: HKA; Subkey: "Software\Classes\Slotwise.Session\shell\open\command"; ValueType: string; ValueData: """{app}\Slotwise.exe"" ""%1"""

[Run]
Filename: "{app}\Slotwise.exe"; Description: "Open Slotwise"; Flags: nowait postinstall skipifsilent
