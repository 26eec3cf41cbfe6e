using System.Text.RegularExpressions;
using Phalanx.App.Benchmarks;
using Phalanx.App.Benchmarks.Problems;
using Phalanx.Files.Input;
using Phalanx.Files.Sweeps;
using Phalanx.Files.Toml;
using Phalanx.Numerics;

namespace Phalanx.Studies;

/// <summary>
/// The benchmark's machines, told a drift that is right or wrong. Each cell has the runs that hold and their median cost ratio.
/// </summary>
internal static partial class NominalStudy
{
    private const int Seeds = 5;

    public static void Print()
    {
        (string Name, string Group, bool IsWrong)[] conditions =
            [("right", "clean", false), ("wrong", "clean", true), ("noisy+wrong", "noisy", true)];
        Table.Head(["Machine", .. conditions.Select(condition => condition.Name)]);
        foreach (Problem problem in new Catalog(new()).Choose(["machines/clean"]))
        {
            string machine = problem.Name.Split('/')[^1];
            RunRow Run(string group, bool isWrong, int seed)
            {
                IEnumerable<string> drift = Drift(problem.At(seed).Root, isWrong ? new(seed, "wrong drift") : null);
                string setting = $"followers.nominal_drift=[{string.Join(", ", drift.Select(text => $"'{text}'"))}]";
                return new Benchmark([$"machines/{group}/{machine}"], [setting], 1, seed, Shard.Whole).Run(0, threads: 1, default);
            }

            IEnumerable<RunRow[]> holding = conditions.Select(condition => Enumerable.Range(0, Seeds).AsParallel()
                .Select(seed => Run(condition.Group, condition.IsWrong, seed)).Where(row => row.Holds == true).ToArray());
            Table.Row(
                [machine, .. holding.Select(rows => $"{rows.Length}, {Table.Quantile(rows.Select(row => row.CostRatio!.Value), 0.5):F2}")]);
        }
    }

    /// <summary>A name, or a number that is no exponent.</summary>
    [GeneratedRegex(@"[A-Za-z]\w*|(?<![\^\w.])\d+\.?\d*(e-?\d+)?")]
    private static partial Regex Token();

    /// <summary>
    /// With random numbers, each number and each parameter is 30% too large or too small, and so is each row that has none.
    /// </summary>
    private static IEnumerable<string> Drift(TableNode scenario, SeededRandom? random)
    {
        IEnumerable<string> rows = ((ListNode)((TableNode)scenario["followers"]!)["drift"]!).Items
            .Select(node => node is NumberNode number ? Wording.Literal(number.Value) : ((TextNode)node).Value);
        Dictionary<string, string> known = [];
        string Off(string text) => $"({(random!.Uniform() < 0.5 ? "0.7" : "1.3")}*({text}))";
        string Spoil(string text) =>
            Token().Replace(text, token => char.IsDigit(token.Value[0]) ? Off(token.Value) : Parameter(token.Value));
        string Parameter(string name) => known.TryGetValue(name, out string? spoiled) ? spoiled : known[name] =
            (scenario["parameters"] as TableNode)?[name] switch
            {
                null => name,
                TextNode expression => $"({Spoil(expression.Value)})",
                _ => Off(name),
            };

        return random is null ? rows : [.. rows.Select(row => Spoil(row) is var spoiled && spoiled != row ? spoiled : Off(row))];
    }
}
