; windows.py defines the names used here, and adds the file associations.
[Setup]
AppId=TauPaint
AppName=TauPaint
AppVersion={#Version}
AppPublisher={#Publisher}
DefaultDirName={autopf}\TauPaint
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog commandline
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
MinVersion=10.0
ChangesAssociations=yes
UninstallDisplayIcon={app}\{#Windowed}
OutputDir={#Dist}
OutputBaseFilename={#Stem}
SolidCompression=yes
WizardStyle=modern

[Tasks]
Name: desktopicon; Description: "{cm:CreateDesktopIcon}"; Flags: unchecked

[InstallDelete]
; Libraries left by an earlier version would be imported with the new ones.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "{#Dist}\taupaint\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\TauPaint"; Filename: "{app}\{#Windowed}"
Name: "{autodesktop}\TauPaint"; Filename: "{app}\{#Windowed}"; Tasks: desktopicon

[Run]
Filename: "{app}\{#Windowed}"; Description: "{cm:LaunchProgram,TauPaint}"; Flags: nowait postinstall skipifsilent
