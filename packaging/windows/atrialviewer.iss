; An Inno Setup 6 installer for dist\atrialviewer. UNTESTED.
;   iscc /DVersion=1.2.1 packaging\windows\atrialviewer.iss

[Setup]
AppName=atrialviewer
AppVersion={#Version}
DefaultDirName={autopf}\atrialviewer
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
ArchitecturesInstallIn64BitMode=x64
ChangesAssociations=yes
UninstallDisplayIcon={app}\atrialviewer.exe
SourceDir=..\..
OutputDir=dist
OutputBaseFilename=atrialviewer-{#Version}-setup

[Files]
Source: "dist\atrialviewer\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\atrialviewer"; Filename: "{app}\atrialviewer.exe"

[Registry]
Root: HKA; Subkey: "Software\Classes\atrialviewer.file"; ValueType: string; ValueData: "ECG"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\atrialviewer.file\DefaultIcon"; ValueType: string; ValueData: "{app}\atrialviewer.exe,0"
Root: HKA; Subkey: "Software\Classes\atrialviewer.file\shell\open\command"; ValueType: string; ValueData: """{app}\atrialviewer.exe"" ""%1"""
; These add it to "Open with", and take no file type from another program.
Root: HKA; Subkey: "Software\Classes\.avsession\OpenWithProgids"; ValueType: string; ValueName: "atrialviewer.file"; ValueData: ""; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.hea\OpenWithProgids"; ValueType: string; ValueName: "atrialviewer.file"; ValueData: ""; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.edf\OpenWithProgids"; ValueType: string; ValueName: "atrialviewer.file"; ValueData: ""; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.bdf\OpenWithProgids"; ValueType: string; ValueName: "atrialviewer.file"; ValueData: ""; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.ecg\OpenWithProgids"; ValueType: string; ValueName: "atrialviewer.file"; ValueData: ""; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.dcm\OpenWithProgids"; ValueType: string; ValueName: "atrialviewer.file"; ValueData: ""; Flags: uninsdeletevalue
