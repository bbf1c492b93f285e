; UNTESTED: never run on Windows. For Inno Setup 6, from the project's root:
;   cargo build --release --locked --features windows-launcher
;   magick -background none packaging\attacca.svg -define icon:auto-resize target\attacca.ico
;   iscc /DVersion=0.2.0 packaging\windows\attacca.iss

[Setup]
AppName=Attacca
AppVersion={#Version}
SourceDir=..\..
OutputDir=target\packages
OutputBaseFilename=attacca-{#Version}-setup
DefaultDirName={autopf}\Attacca
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
ArchitecturesInstallIn64BitMode=x64compatible
ChangesAssociations=yes
SetupIconFile=target\attacca.ico

[Files]
Source: "target\release\attacca.exe"; DestDir: "{app}"
Source: "target\release\attacca-window.exe"; DestDir: "{app}"
Source: "target\attacca.ico"; DestDir: "{app}"
Source: "README.md"; DestDir: "{app}"
Source: "LICENSE-*"; DestDir: "{app}"
Source: "assets\fonts\*.txt"; DestDir: "{app}"
Source: "docs\*"; DestDir: "{app}\docs"; Flags: recursesubdirs

[Icons]
Name: "{autoprograms}\Attacca"; Filename: "{app}\attacca-window.exe"; IconFilename: "{app}\attacca.ico"

[Registry]
Root: HKA; Subkey: "Software\Classes\.attacca"; ValueType: string; ValueData: "Attacca.Project"; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\Attacca.Project"; ValueType: string; ValueData: "Attacca project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Attacca.Project\DefaultIcon"; ValueType: string; ValueData: "{app}\attacca.ico"
Root: HKA; Subkey: "Software\Classes\Attacca.Project\shell\open\command"; ValueType: string; ValueData: """{app}\attacca-window.exe"" ""%1"""
