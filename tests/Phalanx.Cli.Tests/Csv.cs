using System.Globalization;
using Microsoft.VisualBasic.FileIO;

namespace Phalanx.Cli.Tests;

/// <summary>Reads CSV with a reader that is not ours.</summary>
internal static class Csv
{
    public static Dictionary<string, string>[] Rows(string path)
    {
        using var parser = new TextFieldParser(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
        parser.SetDelimiters(",");
        string[] header = parser.ReadFields()!;
        List<Dictionary<string, string>> rows = [];
        while (parser.ReadFields() is { } cells)
        {
            rows.Add(header.Zip(cells).ToDictionary());
        }

        return [.. rows];
    }

    public static double Number(this Dictionary<string, string> row, string column) =>
        double.Parse(row[column], CultureInfo.InvariantCulture);
}
