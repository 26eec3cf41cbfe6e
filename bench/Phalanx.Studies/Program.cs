using Phalanx.Studies;

// Prints the tables of the manual that 'phalanx benchmark' does not give. Nothing here is timed.
Dictionary<string, Action> studies = new()
{
    ["paper"] = PaperStudy.Print,
    ["nominal"] = NominalStudy.Print,
    ["hardware"] = HardwareStudy.Print,
    ["alarms"] = AlarmStudy.Print,
    ["least"] = LeastCostStudy.Print,
    ["tight"] = DeadlineStudy.PrintTight,
    ["generous"] = DeadlineStudy.PrintGenerous,
    ["ablation"] = AblationStudy.Print,
    ["estimates"] = EstimateStudy.Print,
    ["crowd"] = CrowdStudy.Print,
    ["lines"] = LinkStudy.PrintLines,
    ["liars"] = LinkStudy.PrintLiars,
    ["logs"] = LogStudy.Print,
    ["loops"] = LogStudy.PrintLoops,
    ["exported-machines"] = ExportStudy.PrintMachines,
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
