using System.CommandLine;
using System.Diagnostics;
using System.Reflection;
using System.Runtime.InteropServices;
using Phalanx.Bench;
using Phalanx.Bench.Parts;
using Phalanx.Simulation;

OrderedDictionary<string, Func<Workbench, IEnumerable<Figure>>> parts = new()
{
    ["step"] = StepBenchmark.Measure,
    ["latency"] = Latency.Measure,
    ["safety"] = SafetyLatency.Measure,
    ["baselines"] = Baselines.Measure,
    ["law"] = TypedLaw.Measure,
    ["jobs"] = WholeProcess.Jobs,
    ["run"] = WholeProcess.Run,
    ["shortcuts"] = Shortcuts.Measure,
    ["swarm"] = Swarm.Growth,
    ["coupled"] = CoupledTeam.Growth,
    ["settled"] = Swarm.Settled,
    ["files"] = Swarm.Commands,
    ["memory"] = WholeProcess.Memory,
};

var chosen = new Argument<string[]>("parts") { Description = "The parts to measure. By default, all." };
chosen.AcceptOnlyFromAmong([.. parts.Keys]);
var quick = new Option<bool>("--quick") { Description = "Tiny sizes, to see that the bench works. Timings get no verdict." };
var cli = new Option<string?>("--cli") { Description = "A published Phalanx.Cli to measure. By default, one is published." };
var python = new Option<string>("--python")
{
    Description = "A Python that has NumPy.",
    DefaultValueFactory = _ => File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : "python",
};
var compiler = new Option<string>("--cxx") { Description = "A C++ compiler with GCC's flags.", DefaultValueFactory = _ => "g++" };
var command =
    new RootCommand("Measures Phalanx against its targets, and prints a Markdown table.") { chosen, quick, cli, python, compiler };
command.SetAction(parsed =>
{
    if (typeof(Simulator).Assembly.GetCustomAttribute<DebuggableAttribute>()?.IsJITOptimizerDisabled == true)
    {
        Console.Error.WriteLine("This is a debug build. Use: dotnet run -c Release --project bench/Phalanx.Bench");
        return 2;
    }

    using var bench =
        new Workbench(parsed.GetValue(quick), parsed.GetValue(cli), parsed.GetValue(python)!, parsed.GetValue(compiler)!);
    List<Figure> figures = [];
    foreach (string name in parsed.GetValue(chosen) is { Length: > 0 } names ? names.Distinct() : parts.Keys)
    {
        Console.Error.WriteLine($"Measuring {name}");
        try
        {
            foreach (Figure figure in parts[name](bench))
            {
                figures.Add(figure);
                Console.Error.WriteLine($"  {figure.Name}: {figure.Value}");
            }
        }
        catch (InvalidOperationException e)
        {
            // The other parts are still worth having.
            Console.Error.WriteLine(e.Message);
            figures.Add(new($"Part `{name}`", e.Message.Split('\n')[0].Trim(), "", Verdict.Failed));
        }
    }

    Console.WriteLine(
        $"{RuntimeInformation.OSDescription}, {RuntimeInformation.ProcessArchitecture}, {Environment.ProcessorCount} cores, "
        + $"{RuntimeInformation.FrameworkDescription}{(bench.IsQuick ? "; quick mode" : "")}\n");
    Console.WriteLine("| Figure | Measured | Target | Verdict |\n|---|---|---|---|");
    Figure[] judged =
        [.. figures.Select(figure => bench.IsQuick && figure.Verdict != Verdict.Failed ? figure with { Verdict = null } : figure)];
    Array.ForEach(judged, figure => Console.WriteLine(figure.Row()));
    return judged.Any(figure => figure.Verdict is Verdict.Missed or Verdict.Failed) ? 1 : 0;
});
return command.Parse(args).Invoke();
