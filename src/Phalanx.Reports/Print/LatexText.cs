using System.Text;

namespace Phalanx.Reports.Print;

/// <summary>Spells any text in ASCII that LaTeX prints as that text, without a package.</summary>
internal static class LatexText
{
    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻", Raised = "0123456789-";
    private const string Greek = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ";

    /// <summary>The letters of Latin-1 that are a plain one with a mark: each, its plain letter and its accent.</summary>
    private const string Accented = "àáâãäåçèéêëìíîïñòóôõöùúûüýÿ", Plain = "aaaaaaceeeeiiiinooooouuuuyy";
    private const string Accent = "`'^~\"rc`'^\"`'^\"~`'^~\"`'^\"'\"";

    private static readonly string[] GreekNames =
        ("alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon varphi chi psi omega "
        + "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega").Split(' ');

    public static string Of(string text)
    {
        StringBuilder latex = new();
        Rune last = default;
        foreach (Rune letter in text.EnumerateRunes())
        {
            // Two of these in a row would be set as one sign.
            latex.Append(letter == last && letter.Value is '-' or '\'' or ',' ? "{}" : "").Append(Of(letter));
            last = letter;
        }

        return latex.Replace("}$$^{", "").ToString();
    }

    private static string Of(Rune letter) => (letter.IsBmp ? (char)letter.Value : '\uFFFD') switch
    {
        '#' or '$' or '%' or '&' or '_' or '{' or '}' => $"\\{letter}",
        '[' or ']' or '*' => $"{{{letter}}}",
        '\\' => @"\textbackslash{}",
        '<' => @"\textless{}",
        '>' => @"\textgreater{}",
        '|' => @"\textbar{}",
        '^' => @"\textasciicircum{}",
        '~' => @"\textasciitilde{}",
        '"' => @"\texttt{\char34}",
        '`' => @"\`{}",
        >= ' ' and <= '~' => $"{letter}",
        < ' ' or '\u00A0' => " ",
        '−' => "$-$",
        '–' => "--",
        '±' => @"$\pm$",
        '×' => @"$\times$",
        '∞' => @"$\infty$",
        '‖' => @"$\|$",
        'µ' => @"$\mu$",
        'ß' => @"\ss{}",
        var sign when Superscripts.Contains(sign) => $"$^{{{Raised[Superscripts.IndexOf(sign)]}}}$",
        var sign when Greek.Contains(sign) => $"$\\{GreekNames[Greek.IndexOf(sign)]}$",
        var sign when Accented.IndexOf(char.ToLowerInvariant(sign)) is >= 0 and var at =>
            $"\\{Accent[at]}{{{(char.IsUpper(sign) ? char.ToUpperInvariant(Plain[at]) : Plain[at])}}}",
        _ => $"{{[}}U+{letter.Value:X4}{{]}}",
    };
}
