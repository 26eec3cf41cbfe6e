using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;

namespace Phalanx.Files.Scenarios;

/// <summary>Makes a copy of an example that needs no other file.</summary>
internal static class ExampleCopy
{
    /// <summary>The example as it is or, if it extends another, both merged, with a comment on every key.</summary>
    /// <exception cref="Input.InputException">There is no such example.</exception>
    public static string Of(string name)
    {
        string text = Examples.Text(name);
        if (TomlReader.Read(text, name)["extends"] is null)
        {
            return text;
        }

        string preface = string.Concat(text.Split('\n').TakeWhile(line => line.StartsWith('#')).Select(line => line + "\n"));
        return preface + TomlWriter.Document(ScenarioSource.FromExample(name).Root, (table, key) =>
            ScenarioFormat.Find(table)?.Find(key)?.Meaning);
    }
}
