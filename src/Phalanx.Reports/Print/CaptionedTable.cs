using Phalanx.Reports.Pages;

namespace Phalanx.Reports.Print;

/// <summary>A table as a paper has it.</summary>
/// <param name="Caption">What it shows, and how to read it.</param>
/// <param name="Table">Its cells.</param>
/// <param name="Names">How many of its columns name a row.</param>
internal sealed record CaptionedTable(string Caption, Table Table, int Names = 1);
