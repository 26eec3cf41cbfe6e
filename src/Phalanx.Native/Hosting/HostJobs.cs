using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Phalanx.Analysis.Checks;
using Phalanx.App;
using Phalanx.App.Jobs;
using Phalanx.Files.Input;
using Phalanx.Files.Json;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Sweeps;
using Phalanx.Reports.Pages;
using Phalanx.Reports.Print;
using Phalanx.Reports.Sweeps;
using Phalanx.Simulation;

namespace Phalanx.Native.Hosting;

/// <summary>Does one of the application's jobs for Python, and hands over its answer.</summary>
internal sealed class HostJobs : IDisposable
{
    private readonly Host _host;
    private readonly HostAudience _audience;
    private readonly HostFunctions _functions;
    private readonly Call _call;
    private readonly MemoryFiles _files = new();

    private HostJobs(Host host, string json)
    {
        _host = host;
        _audience = new(host);
        _functions = new(host);
        _call = new(json, _functions);
    }

    private string? Job => _call.Text("job");

    public static JsonObject Do(Host host, string json)
    {
        using HostJobs jobs = new(host, json);
        JsonObject answer = jobs.Do();
        jobs._audience.Pulse();
        return answer;
    }

    public void Dispose() => _files.Dispose();

    private static JsonObject Tell(Answer answer) => new()
    {
        ["lines"] = JsonText.Texts(answer.Lines.Select(Wording.Printable)),
        ["whereabouts"] = JsonText.Texts(answer.Whereabouts.Select(Wording.Printable)),
        ["failure"] = answer.Failure,
    };

    private static JsonObject Tell(Finding finding) => new()
    {
        ["key"] = finding.Key,
        ["verdict"] = Keyword.Of(finding.Verdict),
        ["message"] = finding.Message,
        ["advice"] = finding.Advice,
    };

    /// <summary>The runtime would end the process if it found none, and a plan of runs is hashed with it.</summary>
    private static void RequireOpenSsl()
    {
        if (OperatingSystem.IsLinux() && !((string[])["libssl.so.3", "libssl.so.1.1"]).Any(name => NativeLibrary.TryLoad(name, out _)))
        {
            throw new IOException("a sweep or a benchmark needs OpenSSL's libssl.so.3, and this system has none.");
        }
    }

    private JsonObject Do() => Job switch
    {
        "run" => Run(),
        "train" => Train(),
        "check" => Work(Check),
        "sweep" => Work(Sweep),
        "benchmark" => Work(Benchmark),
        "learn" => Work(Learn),
        "save" => Tell(SaveJob.Do(_call.Destination.Folder, new(_call.Text("command")!, _call.Texts("reads")), _call.Texts("names"), Save)),
        "page-end" => PageEnd(),
        "chart" => Chart(),
        _ => throw new InvalidOperationException("The Python package and its library do not match."),
    };

    private T Work<T>(Func<T> work) => _call.HasFunctions ? work() : _audience.Attend(work);

    private ScenarioSource Source() => _call.Source(_audience).With(_call.Outside);

    private JsonObject Run()
    {
        JsonObject answer = Work(() =>
        {
            Scenario scenario = Source().Load();
            int threads = _call.Outside.Law is null ? Environment.ProcessorCount : 1;
            JsonObject told = Tell(RunJob.Do(scenario, _files, _call.Flag("report"), threads, _audience));
            told["states"] = JsonText.Texts(scenario.Model.States);
            told["inputs"] = JsonText.Texts(scenario.Model.Inputs);
            told["agents"] = scenario.Formation.Followers.Count + 1;
            told["reads"] = JsonText.Texts(scenario.Files.Paths.Select(Path.GetFullPath));
            return told;
        });
        answer["columns"] = JsonText.Texts(_files.Header);
        answer["not_finite"] = _functions.GaveNonFinite;
        _files.HandTo(_host);
        return answer;
    }

    /// <summary>A run in which the law serves one follower alone, and which keeps nothing but its summary.</summary>
    private JsonObject Train()
    {
        Scenario scenario = _call.Source(_audience).With(_call.Outside with { Law = null }).Load();
        Follower[] followers = [.. scenario.Formation.Followers];
        int index = (int)_call.Whole("follower", 1, followers.Length)! - 1;
        followers[index] = followers[index] with { Law = _call.Outside.Law, Saved = null };
        RunResult result = Simulator.Run(
            scenario.Formation with { Followers = followers }, threads: 1, snapshot => _functions.Training = snapshot, _host.Stop);
        return new() { ["summary"] = Summary.Of(scenario, result), ["not_finite"] = _functions.GaveNonFinite };
    }

    private JsonObject Check()
    {
        JsonObject answer = Tell(CheckJob.Do(Source(), _audience, out IReadOnlyList<Finding> findings));
        answer["findings"] = new JsonArray([.. findings.Select(Tell)]);
        return answer;
    }

    private JsonObject Sweep()
    {
        RequireOpenSsl();
        SweepGrid grid = new(_call.Texts("vary"), (int?)_call.Whole("seeds", 1, SweepGrid.MostRuns) ?? 1);
        SweepJob job = new(Source(), _call.Texts("set"), grid, _call.Flag("trajectories"));
        return TellWithFiles(job.Do(_call.Batch, _call.Destination, _audience));
    }

    private JsonObject Benchmark()
    {
        RequireOpenSsl();
        BenchmarkJob job = new(_call.Texts("suites"), _call.Texts("set"))
        {
            Seeds = (int?)_call.Whole("seeds", 1, SweepGrid.MostRuns),
            FirstSeed = _call.Whole("first_seed", 0, ScenarioLimits.Seed),
            Against = _call.Text("against"),
            Outside = _call.Outside,
        };
        return TellWithFiles(job.Do(_call.Batch, _call.Destination, _audience));
    }

    private JsonObject Learn() =>
        TellWithFiles(new LearnJob(_call.Texts("logs"), new(_call.Text), _call.Texts("lift")).Do(_call.Destination, _audience));

    private JsonObject TellWithFiles(Answer answer)
    {
        JsonObject told = Tell(answer);
        told["files"] = JsonText.Texts(FileList.Read(_call.Destination.Folder).Where(file => file.Value == Job).Select(file => file.Key));
        return told;
    }

    private void Save(string name, Stream file)
    {
        HostBytes bytes = _host.Serve(Ask.Give, name);
        if (name != TrajectoryWriter.Name)
        {
            file.Write(bytes.All);
            return;
        }

        string[] header = _call.Texts("columns");
        using CsvWriter csv = new(file, header);
        for (long first = 0; first < bytes.Length / sizeof(double); first += header.Length)
        {
            bytes.Numbers(first, header.Length).CopyTo(csv.NextRow());
        }

        csv.Flush();
    }

    private JsonObject PageEnd()
    {
        using MemoryStream end = new();
        PageWriter.WriteEnd(end);
        _host.Hand(ReportFile.Name, end.ToArray());
        return [];
    }

    private JsonObject Chart() => new() { ["svg"] = SvgFigure.Of(ErrorCharts.OfRun(_call.Numbers("time"), _call.Numbers("error"))) };
}
