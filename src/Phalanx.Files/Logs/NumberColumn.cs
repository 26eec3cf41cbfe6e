using System.Globalization;
using System.Text.RegularExpressions;
using Phalanx.Files.Input;

namespace Phalanx.Files.Logs;

/// <summary>
/// Reads the numbers of one column, with a decimal point or a decimal comma. A lone mark is taken as the decimal one, and the
/// column is refused if the file gives reason to think that it marks thousands.
/// </summary>
internal sealed partial class NumberColumn(string name, int cell)
{
    private const double Largest = 1e100;
    private const string AdviceOnMarks = "Save the log with one decimal mark throughout, and no marks between thousands.";

    private static readonly string[] Absent = ["", "NaN", "-NaN", "NA", "N/A", "#N/A", "#NV", "null", "None", "-", "--", "?"];

    private char _mark;
    private Place _markPlace;
    private string _markSample = "";
    private bool _isMarkCertain;

    public static bool IsAbsent(ReadOnlySpan<char> text)
    {
        foreach (string word in Absent)
        {
            if (text.Equals(word, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Refuses a column in which every mark could be one of thousands, unless the rest of the file settles it.</summary>
    public static void RefuseAmbiguity(IReadOnlyList<NumberColumn> columns, char separator)
    {
        char[] certain = [.. columns.Where(column => column._isMarkCertain).Select(column => column._mark).Distinct()];
        char[] decimals = certain.Length > 0 ? certain : separator == ';' ? ['.', ','] : ['.'];
        if (columns.FirstOrDefault(column => column._mark != 0 && !decimals.Contains(column._mark)) is { } doubtful)
        {
            throw new InputException(
                doubtful._markPlace,
                $"in {Wording.Quote(doubtful._markSample)}, the '{doubtful._mark}' could mark decimals or thousands. "
                + AdviceOnMarks);
        }
    }

    /// <summary>The cell's number; NaN if it is missing.</summary>
    /// <exception cref="InputException">It is something else.</exception>
    public double Read(CsvRow row) => Read(row, out _);

    /// <summary>The same, with the number spelt as C# reads it.</summary>
    public double Read(CsvRow row, out ReadOnlySpan<char> plain)
    {
        ReadOnlySpan<char> text = plain = row[cell];
        if (!TryParse(text, out double value))
        {
            plain = Respell(text);
            value = IsAbsent(text) ? double.NaN
                : TryParse(plain, out double respelt) ? respelt
                : throw Fault(row, "is not a number");
        }

        if (Math.Abs(value) > Largest)
        {
            throw Fault(row, "is too large to be a measurement");
        }

        if (text.LastIndexOfAny('.', ',') is >= 0 and var at && !(_isMarkCertain && text[at] == _mark))
        {
            Witness(row, text[at]);
        }

        return value;
    }

    private static bool TryParse(ReadOnlySpan<char> text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value);

    private static string Respell(ReadOnlySpan<char> text)
    {
        string plain = string.Create(text.Length, text, static (letters, written) =>
        {
            for (int k = 0; k < letters.Length; k++)
            {
                letters[k] = Typography.Plain(written[k]);
            }
        });
        if (plain.AsSpan().ContainsAny(" .'") && Grouped().Match(plain) is { Success: true } grouped)
        {
            plain = plain.Replace(grouped.Groups["between"].Value, "");
        }

        return plain.Replace(',', '.');
    }

    // Thousands are marked beyond doubt by a space or an apostrophe, or when a different decimal mark follows.
    [GeneratedRegex(
        @"^[-+]?[0-9]{1,3}((?<between>[ '])[0-9]{3}(\k<between>[0-9]{3})*([.,][0-9]+)?"
        + @"|((?<between>,)[0-9]{3})+\.[0-9]+|((?<between>\.)[0-9]{3})+,[0-9]+)$")]
    private static partial Regex Grouped();

    [GeneratedRegex("^[-+\u2212]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex MaybeThousands();

    private InputException Fault(CsvRow row, string what) => new(
        row.PlaceOf(cell),
        $"{Wording.Quote(row[cell].ToString())} in column {Wording.Quote(name)} {what}. Correct it, or leave the cell empty.");

    private void Witness(CsvRow row, char found)
    {
        if (_mark == 0)
        {
            _mark = found;
            _markPlace = row.PlaceOf(cell);
            _markSample = row[cell].ToString();
        }
        else if (found != _mark)
        {
            throw new InputException(
                row.PlaceOf(cell),
                $"column {Wording.Quote(name)} has {Wording.Quote(row[cell].ToString())} here "
                + $"and {Wording.Quote(_markSample)} on line {_markPlace.Line}. "
                + AdviceOnMarks);
        }

        _isMarkCertain = !MaybeThousands().IsMatch(row[cell]);
    }
}
