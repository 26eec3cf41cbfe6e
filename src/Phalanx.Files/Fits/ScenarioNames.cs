using Phalanx.Files.Expressions;
using Phalanx.Files.Logs;
using Phalanx.Files.Scenarios;

namespace Phalanx.Files.Fits;

/// <summary>Turns the names of columns into names that a scenario accepts: "Heater 1" becomes Heater_1, and "xyz[0]" xyz_0.</summary>
internal static class ScenarioNames
{
    private static readonly string[] Reserved = ["t", "i", "N", "pi", "π", "agent", "uniform", "normal", .. Function.Named.Keys];

    public static Model For(LogRequest request)
    {
        HashSet<string> taken = [.. Reserved, .. new Model([], []).Columns];
        List<string> names = [];
        foreach (string column in request.Signals)
        {
            string name = ExpressionParser.IsName(column) ? column : string.Join(
                '_', string.Concat(column.Select(c => ExpressionParser.IsName($"a{c}") ? c : ' '))
                    .Split(' ', StringSplitOptions.RemoveEmptyEntries));
            name = ExpressionParser.IsName(name) ? name : $"column{name}";
            while (!taken.Add(name) || new Model([.. names, name], [.. names, name]).Columns.Count(other => other == name) > 2)
            {
                name += "_";
            }

            names.Add(name);
        }

        return new(names[..request.States.Count], names[request.States.Count..]);
    }
}
