using Phalanx.Numerics;

namespace Phalanx.Files.Export;

/// <summary>Collects the macros and constant arrays of a C file, each under its comment.</summary>
internal sealed class CTables
{
    private readonly List<string> _lines = [];

    public void Comment(string text) => _lines.AddRange("", $"/* {text} */");

    public void Whole(string name, long value) => _lines.Add($"#define {name} {value}");

    /// <summary>Returns the value, so that what it switches on can follow.</summary>
    public bool Flag(string name, bool value)
    {
        Whole(name, value ? 1 : 0);
        return value;
    }

    public void Real(string name, double value) => _lines.Add($"#define {name} R({CText.Number(value)})");

    public void Vector(string name, IEnumerable<double> values) => Array("real", name, values);

    public void Wholes(string name, IEnumerable<int> values) => Array("int32_t", name, values.Select(value => (double)value));

    public void Flags(string name, IEnumerable<bool> values) => Array("uint8_t", name, values.Select(value => value ? 1.0 : 0));

    public void Matrix(string name, ReadOnlySpan<double> entries, int rows) =>
        Lines($"real {name}[{rows}][{entries.Length / rows}]", Dense.ToRows([.. entries], rows).Select(row => CText.Braces(row) + ","));

    public void Terms(string name, IEnumerable<(int[] Factors, double Coefficient)> terms, IReadOnlyList<string> states) => Lines(
        $"term {name}[]",
        terms.Select(term => $"{{{CText.Number(term.Coefficient)}, {term.Factors.Length}, {{{string.Join(", ", term.Factors)}}}}}, "
            + $"/* {Monomials.Name(term.Factors, states)} */"));

    public override string ToString() => string.Join('\n', _lines).TrimStart();

    private void Array(string type, string name, IEnumerable<double> values) =>
        _lines.Add($"static const {type} {name}[] = {CText.Braces(values)};");

    private void Lines(string declaration, IEnumerable<string> lines) =>
        _lines.AddRange([$"static const {declaration} = {{", .. lines.Select(line => $"    {line}"), "};"]);
}
