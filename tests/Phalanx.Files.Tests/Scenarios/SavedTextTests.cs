using System.Text;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;

namespace Phalanx.Files.Tests.Scenarios;

/// <summary>Scenarios as people save, type and paste them.</summary>
public sealed class SavedTextTests : IDisposable
{
    private const string Clean = "# Größe\nname = \"Müller’s test – 1\"\n" + Sample.Minimal + "offset = [-1, 0]\n";

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("utf-8", true, "\n")]
    [InlineData("utf-8", false, "\r\n")]
    [InlineData("utf-8", false, "\r")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16", false, "\n")]
    [InlineData("utf-16BE", true, "\n")]
    [InlineData("utf-16BE", false, "\n")]
    [InlineData("utf-32", true, "\n")]
    [InlineData("windows-1252", false, "\r\n")]
    public void EveryEncodingGivesTheSameScenario(string name, bool mark, string lineEnd)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        byte[] bytes = [.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Clean.Replace("\n", lineEnd))];
        ScenarioSource source = ScenarioSource.FromFile(_folder.Write("s.toml", bytes));

        Assert.Equal(Sample.Load(Clean).FilledIn(), source.Load().FilledIn());
        Assert.Equal(name == "windows-1252" ? [2] : [], source.Warnings.Select(warning => warning.Place.Line));
    }

    [Theory]
    [InlineData("[-1, 0]", "[\u22121, 0]")]
    [InlineData("[-1, 0]", "[\u20131.0,\u00A00e0,]")]
    [InlineData("count = 3", "COUNT\t=\t3.0")]
    [InlineData("[followers]", "[ Followers ]")]
    [InlineData("[\"u\"]", "[\u201Cu\u201D]")]
    [InlineData("[\"u\"]", "[\u2018u\u2019]")]
    public void PastedAndRetypedFormsGiveTheSameScenario(string clean, string typed) =>
        Assert.Equal(Sample.Load(Clean).FilledIn(), Sample.Load(Clean.Replace(clean, typed)).FilledIn());

    [Fact]
    public void GreekNamesNeedNoQuotes()
    {
        string text = Sample.Minimal.Replace("\"x\"", "\"θ\"").Replace("-0.5*x", "−ω₀^2·θ") + "[parameters]\nω₀ = \"π\"\nζ = 1";
        var drift = new double[2];
        Sample.Load(Sample.Load(text).FilledIn()).Formation.Followers[0].Plant.Drift(0, [2, 0], drift);
        Assert.Equal(-2 * Math.PI * Math.PI, drift[1]);
    }

    [Fact]
    public void ALegacyByteFarIntoALongFileIsFoundAndASplitCharacterIsNotOne()
    {
        string text = new string('a', (1 << 16) - 1) + "é" + new string('b', 100_000) + "ü";
        Assert.Equal(text, TextFile.Read(_folder.Write("utf8", text), 1 << 20));
        Assert.Equal(
            text.Replace('é', 'e'),
            TextFile.Read(_folder.Write("ansi", Encoding.Latin1.GetBytes(text.Replace('é', 'e'))), 1 << 20));
    }

    [Fact]
    public void WhatIsNotATextFileIsNamed()
    {
        string Error(string path) => Assert.Throws<InputException>(() => ScenarioSource.FromFile(path)).Message;
        Assert.Contains("not a text file", Error(_folder.Write("book.xlsx", [0x50, 0x4B, 3, 4, 20, 0, 6, 0, 8])));
        Assert.Contains("has no keys", Error(_folder.Write("empty.toml", "")));
        Assert.Contains("not UTF-8", Error(_folder.Write("shift-jis.toml", [.. "name = \""u8, 0x95, 0x5C, (byte)'"'])));
        Assert.Contains("this is a folder", Error(_folder.Path));
        Assert.Contains("no such file", Error(_folder["nowhere/s.toml"]));
    }
}
