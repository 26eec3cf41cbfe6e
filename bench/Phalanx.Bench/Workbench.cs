using Phalanx.Files.Sweeps;

namespace Phalanx.Bench;

/// <summary>What the parts share: the repository, the published tool, and a scratch folder.</summary>
internal sealed class Workbench(bool isQuick, string? cli, string python, string compiler) : IDisposable
{
    private readonly string _scratch = Directory.CreateTempSubdirectory("phalanx-bench-").FullName;
    private string? _cli = cli;

    public bool IsQuick => isQuick;

    public string Python => python;

    public string Compiler => compiler;

    /// <summary>How often a short measurement is repeated for its median.</summary>
    public int Rounds => isQuick ? 1 : 3;

    /// <summary>The runs in a timed sweep.</summary>
    public int SweepRuns => isQuick ? 4 : 400;

    /// <summary>Options that give every run of a sweep another initial scale. The last run has the example's own.</summary>
    public static string[] Scales(int runs) => ["--vary", $"followers.initial_scale=0.5:1:{runs}"];

    private static string Dotnet => Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

    private string Cli => _cli ??= Publish();

    public static string InRepository(string path)
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Join(folder.FullName, "Phalanx.slnx")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The bench must be built inside the repository.");
        }

        return Path.Join(folder.FullName, path);
    }

    public string Scratch(string name) => Path.Join(_scratch, name);

    /// <summary>Runs a command on an example, into an empty folder. A host runs the tool's assembly in place of its own launcher.</summary>
    public (Child Process, string Folder) Phalanx(
        string command, string example, string[] options, bool watchesMemory = false, string[]? host = null)
    {
        string folder = Scratch("results");
        if (Directory.Exists(folder))
        {
            Directory.Delete(folder, recursive: true);
        }

        string[] output = command == "check" ? [] : ["--out", folder];
        string[] arguments = [command, InRepository($"examples/{example}.toml"), .. options, .. output];
        return (Child.Run(host is null ? Cli : Dotnet, [.. host ?? [], .. arguments], watchesMemory), folder);
    }

    /// <summary>A host under which one of the tool's runtime switches has a value.</summary>
    public string[] HostWith(string name, bool value)
    {
        const string Properties = "\"configProperties\": {";
        string tool = Path.Join(Path.GetDirectoryName(Cli), "Phalanx.Cli"), file = Scratch($"{name}.{value}.runtimeconfig.json");
        string settings = File.ReadAllText($"{tool}.runtimeconfig.json");
        File.WriteAllText(file, settings.Replace(Properties, $"{Properties} \"{name}\": \"{value}\",", StringComparison.Ordinal));
        return ["exec", "--runtimeconfig", file, $"{tool}.dll"];
    }

    /// <summary>Runs <c>phalanx sweep</c> without a report, and reads its rows.</summary>
    public (Child Process, RunRow[] Rows) Sweep(string example, string[] options, bool watchesMemory = false)
    {
        (Child process, string folder) = Phalanx("sweep", example, [.. options, "--no-report"], watchesMemory);
        return (process, [.. new RunsCsv(SweepPlan.Find(folder)!).Read(folder).Values]);
    }

    public void Dispose() => Directory.Delete(_scratch, recursive: true);

    private string Publish()
    {
        Console.Error.WriteLine("  Publishing the command-line tool");
        Child.Run(Dotnet, ["publish", InRepository("src/Phalanx.Cli"), "-c", "Release", "-o", Scratch("cli")]);
        return Path.Join(Scratch("cli"), OperatingSystem.IsWindows() ? "Phalanx.Cli.exe" : "Phalanx.Cli");
    }
}
