using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using Phalanx.Reports.Pages;

namespace Phalanx.Reports.Tests;

public class PageTests
{
    /// <summary>A page with the same text in every place that takes any.</summary>
    internal static Page Everywhere(string text)
    {
        Page page = new(text) { Subtitle = text, Verdict = new(Tone.Good, text, text) };
        page.KeyFigures.Add(new(text, text, text));
        Chart lines = new Chart(text, text, text) { Caption = text }
            .Add(new(SeriesKind.LineAndPoints, text, [0, 1], [1, 2]) { Labels = [text, text] })
            .Band("Band", [0, 1], [0, 1], [2, 3])
            .Level(1, text)
            .Shade(0, 0.5, text);
        Chart bars =
            new Chart("Bars", new Axis("Kind") { Categories = [text, "b"] }, Axis.Log("y")).Bars("Bars", [1, 2], [0.5, 1], [2, 3]);
        Table table = new Table(text).Row(new Cell(text) { Note = text });
        page.Section(text).Text(text).Subheading(text).Code(text).List(text).Table(table).Charts(lines, bars).Folded(text).Text(text);
        return page;
    }

    [Theory]
    [InlineData(Reported.HostileName, "<b>")]
    [InlineData("\" onclick=\"x", "\" onclick")]
    [InlineData("<!--<script>", "<!--")]
    public void TextNeverBecomesMarkup(string text, string markup)
    {
        string html = Everywhere(text).Markup();
        Assert.DoesNotContain(markup, html);
        Assert.Equal(text, (string)Data(html)["figures"][0]["series"][0]["name"]);
    }

    [Fact]
    public void PlotlyComesWithItsLicence()
    {
        string html = Encoding.UTF8.GetString(new Page("").Bytes());
        Assert.Matches(@"plotly\.js v[\d.]+\s+\* Copyright .*Plotly, Inc", html);
        Assert.Contains("object-assign\n(c) Sindre Sorhus", html.ReplaceLineEndings("\n"));
    }

    [Theory]
    [InlineData(5_000_000.25, 5_000_000.3)]
    [InlineData(1, 1e200)]
    public void NumbersThatSinglePrecisionWouldSpoilAreKeptWhole(double first, double second)
    {
        Page page = new("");
        page.Section("").Charts(new Chart("", "", "").Line("", [first, second], [first, second]));
        string packed = (string)Assert.Single(Data(page.Markup())["arrays"].AsArray());
        Assert.Equal([first, second], MemoryMarshal.Cast<byte, double>(Convert.FromBase64String(packed[1..])).ToArray());
    }

    [Theory]
    [InlineData(0, "0")]
    [InlineData(0.012345, "0.0123")]
    [InlineData(-2.5, "−2.5")]
    [InlineData(17515.4, "17,515")]
    [InlineData(9.9996, "10")]
    [InlineData(1.2e-7, "1.2×10⁻⁷")]
    [InlineData(3e120, "3×10¹²⁰")]
    [InlineData(double.PositiveInfinity, "∞")]
    [InlineData(double.NaN, "–")]
    public void NumbersReadWell(double number, string expected) => Assert.Equal(expected, Format.Number(number));

    [Fact]
    public void TheSameRunGivesTheSameBytesInAnyLocale()
    {
        static byte[] Run() => Reported.Paper("time.duration=9").Page().Bytes();
        Assert.True(Run().AsSpan().SequenceEqual(Locale.Under(Locale.Odd, Run)));
    }

    private static JsonNode Data(string html) => JsonNode.Parse(html.Split("id=\"data\">")[1].Split("</script>")[0]);
}
