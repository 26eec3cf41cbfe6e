using Phalanx.Studies;

// Prints the tables of the manual. Nothing here is timed, so the load on the machine does not matter.
Dictionary<string, Action> studies = new()
{
    ["paper"] = PaperStudy.Print,
    ["machines"] = MachineStudy.Print,
    ["nominal"] = MachineStudy.PrintWithNominalDrift,
    ["unseen"] = () => MachineStudy.Print(Path.Combine("machines", "unseen"), "clean", "noisy", "weak", "strong", "late"),
    ["hardware"] = HardwareStudy.Print,
    ["alarms"] = AlarmStudy.Print,
    ["known"] = KnownAnswerStudy.Print,
    ["random"] = RandomStudy.Print,
    ["nonlinear"] = NonlinearStudy.Print,
    ["deadline"] = DeadlineStudy.Print,
    ["ablation"] = AblationStudy.Print,
    ["threats"] = ThreatStudy.Print,
    ["safety"] = SafetyStudy.Print,
    ["crowd"] = SafetyStudy.PrintCrowd,
    ["lines"] = LinkStudy.PrintLines,
    ["liars"] = LinkStudy.PrintLiars,
    ["honest"] = LinkStudy.PrintHonest,
    ["logs"] = LogStudy.Print,
    ["export"] = ExportStudy.Print,
};
if (args.FirstOrDefault(name => !studies.ContainsKey(name)) is { } unknown)
{
    Console.Error.WriteLine($"There is no study '{unknown}'. Choose from: {string.Join(", ", studies.Keys)}.");
    return 2;
}

foreach (string name in args.Length > 0 ? args : [.. studies.Keys])
{
    studies[name]();
}

return 0;
