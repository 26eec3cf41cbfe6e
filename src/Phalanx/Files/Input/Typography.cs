using System.Globalization;
using System.Text;

namespace Phalanx.Files.Input;

/// <summary>Undoes what word processors and PDF files do to pasted text.</summary>
internal static class Typography
{
    public static string Plain(string text) => Ascii.IsValid(text) ? text : string.Concat(text.Select(Plain));

    /// <summary>The keyboard character that <paramref name="c"/> stands for, or itself.</summary>
    public static char Plain(char c) => c switch
    {
        < '\u0080' => c,
        '\u2212' or (>= '\u2010' and <= '\u2014') => '-',
        '\u00D7' or '\u00B7' or '\u22C5' or '\u2217' => '*',
        '\u00F7' or '\u2215' => '/',
        '\u201C' or '\u201D' or '\u201E' => '"',
        '\u2018' or '\u2019' => '\'',
        '\u200B' or '\uFEFF' or '\u200E' or '\u200F' => ' ',
        >= '\uFF01' and <= '\uFF5E' => (char)(c - '\uFF01' + '!'), // Full-width forms.
        _ => char.GetUnicodeCategory(c) == UnicodeCategory.SpaceSeparator ? ' ' : c,
    };
}
