using System.Globalization;
using System.IO.Enumeration;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Scenarios.Format;

namespace Phalanx.App.Benchmarks.Problems;

/// <summary>Finds the problems that a user names.</summary>
internal sealed class Catalog(InputFiles files)
{
    private const string OwnSuite = "own";
    private readonly Suites _suites = new(files);

    /// <summary>The scenario at an address such as benchmark:faults/spikes/arms. That of a drawn problem ends in @SEED.</summary>
    /// <exception cref="InputException">There is no such problem.</exception>
    public static ScenarioSource Open(string address)
    {
        string[] parts = address[Problem.Scheme.Length..].Split('@', 2);
        long seed = 0;
        if (parts is [_, var number]
            && !(long.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out seed) && seed <= ScenarioLimits.Seed))
        {
            throw new InputException(new Place(address), $"{Wording.Quote(number)} is not a seed.");
        }

        return new Catalog(new()).Bundled(parts[0]) is [var problem]
            ? problem.At(seed).Named(address)
            : throw new InputException(new Place(address), "this names several problems. Name one, as SUITE/GROUP/PROBLEM.");
    }

    /// <summary>
    /// The problems of each choice, in order. A choice is a suite, a group, a problem, a pattern of these with *, or a scenario file.
    /// </summary>
    /// <exception cref="InputException">A choice is none of these, or two files have one name.</exception>
    public Problem[] Choose(IEnumerable<string> choices)
    {
        Problem[] chosen = [.. choices.Distinct().SelectMany(choice => IsFile(choice) ? Own(choice) : Bundled(choice))];
        if (chosen.GroupBy(problem => problem.Name).FirstOrDefault(same => same.DistinctBy(one => one.File).Count() > 1) is { } twins)
        {
            throw new InputException(
                new Place(twins.Last().File!),
                $"this has the same name as {Wording.Quote(twins.First().File!)}. Give each scenario its own name.");
        }

        return [.. chosen.DistinctBy(problem => problem.Name)];
    }

    private static bool IsFile(string choice) =>
        choice.EndsWith(".toml", StringComparison.OrdinalIgnoreCase) || (File.Exists(choice) && !Suites.Names.Contains(choice));

    private Problem[] Bundled(string choice)
    {
        static bool Matches(string wildcard, string name) => FileSystemName.MatchesSimpleExpression(wildcard, name);
        string pattern = choice.TrimEnd('/'), suite = pattern.Split('/')[0];
        Problem[] near = [.. Suites.Names.Where(name => Matches(suite, name)).SelectMany(_suites.Of)];
        Problem[] found = [.. near.Where(problem => Matches(pattern, problem.Name) || Matches(pattern + "/*", problem.Name))];
        IEnumerable<string> known = near.Length == 0 ? Suites.Names
            : near.Select(problem => string.Join('/', problem.Name.Split('/').Take(pattern.Split('/').Length))).Distinct();
        return found.Length > 0 ? found : throw new InputException(
            new Place(choice), $"the benchmark has no such {(near.Length == 0 ? "suite" : "problem")}. {Suggestion.For(pattern, known)}");
    }

    /// <summary>A scenario whose header gives its noise is a machine, and meets every condition and fault.</summary>
    private IEnumerable<Problem> Own(string path)
    {
        ScenarioSource source = ScenarioSource.FromFile(path, files);
        Machine machine = new(source, files.Read(path, ScenarioLimits.FileBytes));
        string name = Wording.Printable(source.Load().Name);
        Problem[] problems = machine.HasNoise
            ? [.. machine.Conditions(OwnSuite, name), .. machine.Faults(OwnSuite, name)]
            : [machine.Under($"{OwnSuite}/clean/{name}")];
        return problems.Select(problem => problem with { File = path });
    }
}
