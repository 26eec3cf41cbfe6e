using Phalanx.Files.Input;

namespace Phalanx.App.Benchmarks;

/// <summary>
/// Spells the parts of a generated scenario. Numbers have twelve digits, so that the last bits of a machine's functions do not show.
/// </summary>
internal static class Spelling
{
    public static string Number(double value) => Wording.Literal(value, "G12");

    public static string Numbers(IEnumerable<double> values) => List(values.Select(Number));

    public static string Texts(IEnumerable<string> texts) => List(texts.Select(text => $"\"{text}\""));

    public static string List(IEnumerable<string> items) => $"[{string.Join(", ", items)}]";

    /// <summary>x1, x2 and so on.</summary>
    public static string[] Names(string letter, int count) => [.. Enumerable.Range(1, count).Select(k => letter + Number(k))];

    /// <summary>A sum of numbers times expressions, without the terms that are zero.</summary>
    public static string Sum(IEnumerable<(double Factor, string Expression)> terms)
    {
        IEnumerable<string> products = terms.Where(term => term.Factor != 0).Select(term => $"{Number(term.Factor)}*{term.Expression}");
        return string.Join(" + ", products.DefaultIfEmpty("0")).Replace("+ -", "- ");
    }
}
