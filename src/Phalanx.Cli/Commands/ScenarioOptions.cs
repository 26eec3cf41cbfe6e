using System.CommandLine;
using Phalanx.App;
using Phalanx.App.Jobs;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Toml;

namespace Phalanx.Cli.Commands;

/// <summary>The scenario argument and the options that commands share. A command adds those that it takes.</summary>
internal sealed class ScenarioOptions
{
    /// <summary>Shared options whose scenario is required or, if <paramref name="isOptional"/>, defaults to the paper's example.</summary>
    public ScenarioOptions(bool isOptional = false) => Scenario = new("scenario")
    {
        Description = isOptional ? "A scenario file. Without one, the paper's example." : "A scenario file.",
        Arity = isOptional ? ArgumentArity.ZeroOrOne : ArgumentArity.ExactlyOne,
    };

    public Argument<string?> Scenario { get; }

    public Option<string[]> Set { get; } = new("--set")
    {
        Description = "Changes a key of the scenario, as in controller.kind=riccati. May be repeated.",
        HelpName = "KEY=VALUE",
    };

    public Option<string?> Controller { get; } =
        Flags.Text("--controller", "FILE", "Takes the controllers of an earlier run's controller.json, frozen.");

    public Option<string?> Out { get; } = Flags.Text("--out", "DIR", "The folder for the results. By default, under results/.");

    public Option<bool> NoReport { get; } = new("--no-report") { Description = "Leaves out report.html." };

    /// <summary>The scenario with every --set, and --controller, applied.</summary>
    public ScenarioSource Source(ParseResult parsed)
    {
        ScenarioSource source = NamedScenario.Open(parsed.GetValue(Scenario));
        foreach (InputError warning in source.Warnings)
        {
            parsed.InvocationConfiguration.Error.WriteLine(warning);
        }

        source = source.With(parsed.GetValue(Set) ?? []);
        return parsed.GetValue(Controller) is { } saved
            ? source.With([new ScenarioOverride("controller.saved", new TextNode(new Place(Controller.Name), saved))])
            : source;
    }

    /// <summary>The folder that --out names, or else results/<paramref name="name"/>.</summary>
    public string Folder(ParseResult parsed, string name) => parsed.GetValue(Out) ?? Path.Join("results", name);

    /// <summary>That folder, and whether --no-report was left out.</summary>
    public Destination Destination(ParseResult parsed, string name) => new(Folder(parsed, name), !parsed.GetValue(NoReport));
}
