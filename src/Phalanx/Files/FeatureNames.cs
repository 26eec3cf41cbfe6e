using System.Globalization;
using System.Text.RegularExpressions;
using Phalanx.Identification;

namespace Phalanx.Files;

/// <summary>
/// Spells a model's features as expressions, such as <c>x*v</c>, <c>u*cos(psi)</c> or <c>v*tanh(2.5*x)</c>, and reads them back.
/// </summary>
internal static partial class FeatureNames
{
    public static IEnumerable<string> Of(IdentifiedModel model, IReadOnlyList<string> states)
    {
        string[] factors = [.. Plain(states), .. model.Curves.Select(curve => Spell(curve, states))];
        return states.Concat(model.Products.Select(product => string.Join('*', product.Select(j => factors[j]))));
    }

    /// <summary>
    /// A feature's factors, as <see cref="IdentifiedModel.Products"/> numbers them, with -1 for one that is unknown. New curves are added
    /// to the list.
    /// </summary>
    public static int[] Read(string name, string[] states, List<Curve> curves)
    {
        string[] plain = Plain(states);
        int Number(string factor)
        {
            if (plain.Contains(factor) || CurveIn(factor, states) is not { } curve)
            {
                return Array.IndexOf(plain, factor);
            }

            if (!curves.Contains(curve))
            {
                curves.Add(curve);
            }

            return plain.Length + curves.IndexOf(curve);
        }

        return Array.ConvertAll(StarBetweenFactors().Split(name), Number);
    }

    private static string[] Plain(IReadOnlyList<string> states) =>
        [.. states, .. states.Select(state => $"sin({state})"), .. states.Select(state => $"cos({state})")];

    /// <summary>Even a rate of 1 is written, since the sine of an angle is another thing: it holds outside the box too.</summary>
    private static string Spell(Curve curve, IReadOnlyList<string> states) => curve is { HasRate: false, Rate: 1 }
        ? $"{curve.Name}({states[curve.State]})"
        : FormattableString.Invariant($"{curve.Name}({curve.Rate:R}*{states[curve.State]})");

    private static Curve? CurveIn(string factor, string[] states)
    {
        GroupCollection parts = Call().Match(factor).Groups;
        string rateText = parts["rate"].Success ? parts["rate"].Value : "1";
        return Enum.TryParse(parts["function"].Value, ignoreCase: true, out CurveKind kind)
            && double.TryParse(rateText, CultureInfo.InvariantCulture, out double rate)
            && Array.IndexOf(states, parts["state"].Value) is >= 0 and int state
            ? new(kind, state, rate)
            : null;
    }

    [GeneratedRegex(@"(?<!(?:abs|sin|cos|tanh|exp|boxed)\([-+.0-9Ee]+)\*")]
    private static partial Regex StarBetweenFactors();

    [GeneratedRegex(@"^(?<function>abs|sin|cos|tanh|exp|boxed)\((?:(?<rate>[-+.0-9Ee]+)\*)?(?<state>.+)\)$")]
    private static partial Regex Call();
}
