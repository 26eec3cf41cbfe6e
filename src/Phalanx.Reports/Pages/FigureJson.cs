using System.Buffers;
using System.Buffers.Binary;
using System.Text.Json;

namespace Phalanx.Reports.Pages;

/// <summary>
/// The data of a page's figures, as <c>{ figures, arrays }</c>. Arrays of numbers are stored once each, in binary, and a figure
/// refers to one as <c>{ array: index }</c>. The writer escapes &lt;, so no text can end the script element that holds this.
/// </summary>
internal sealed class FigureJson : IDisposable
{
    private readonly ArrayBufferWriter<byte> _buffer = new();
    private readonly Utf8JsonWriter _json;
    private readonly OrderedDictionary<string, int> _arrays = [];
    private int _figures;

    public FigureJson()
    {
        _json = new(_buffer);
        _json.WriteStartObject();
        _json.WriteStartArray("figures");
    }

    /// <summary>Appends a figure and returns its index.</summary>
    public int Figure(Action<FigureJson> write)
    {
        _json.WriteStartObject();
        write(this);
        _json.WriteEndObject();
        return _figures++;
    }

    public FigureJson Text(string name, string? value) => Write(value is not null, () => _json.WriteString(name, value));

    public FigureJson Flag(string name, bool value) => Write(value, () => _json.WriteBoolean(name, true));

    public FigureJson Number(string name, double? value) =>
        Write(double.IsFinite(value ?? double.NaN), () => _json.WriteNumber(name, value.GetValueOrDefault()));

    public FigureJson Texts(string name, IEnumerable<string>? values) =>
        values is null ? this : Array(name, values, _json.WriteStringValue);

    public FigureJson Numbers(string name, double[]? values) => values is null ? this : Object(name, () =>
    {
        string packed = Pack(values);
        _arrays.TryAdd(packed, _arrays.Count);
        _json.WriteNumber("array", _arrays[packed]);
    });

    public FigureJson Object(string name, Action write)
    {
        _json.WriteStartObject(name);
        write();
        _json.WriteEndObject();
        return this;
    }

    public FigureJson Objects<T>(string name, IEnumerable<T> items, Action<T> write) => Array(name, items, item =>
    {
        _json.WriteStartObject();
        write(item);
        _json.WriteEndObject();
    });

    /// <summary>Closes the document and returns it.</summary>
    public ReadOnlySpan<byte> Finish()
    {
        _json.WriteEndArray();

        // Base64 needs no escaping, but the writer would spell every + in six characters.
        Array("arrays", _arrays.Keys, packed => _json.WriteRawValue($"\"{packed}\"", skipInputValidation: true));
        _json.WriteEndObject();
        _json.Flush();
        return _buffer.WrittenSpan;
    }

    public void Dispose() => _json.Dispose();

    /// <summary>The bytes per number, 4 or 8, then the numbers in base64. Single precision is used where no eye could tell.</summary>
    private static string Pack(double[] values)
    {
        double low = double.PositiveInfinity, high = double.NegativeInfinity, loss = 0;
        foreach (double value in values)
        {
            if (double.IsFinite(value))
            {
                (low, high) = (Math.Min(low, value), Math.Max(high, value));
                loss = Math.Max(loss, Math.Abs(value - (float)value));
            }
        }

        int size = loss == 0 || loss <= 1e-6 * (high - low) ? sizeof(float) : sizeof(double);
        byte[] bytes = new byte[size * values.Length];
        for (int at = 0; at < values.Length; at++)
        {
            double value = double.IsFinite(values[at]) ? values[at] : double.NaN;
            if (size == sizeof(float))
            {
                BinaryPrimitives.WriteSingleLittleEndian(bytes.AsSpan(at * size), (float)value);
            }
            else
            {
                BinaryPrimitives.WriteDoubleLittleEndian(bytes.AsSpan(at * size), value);
            }
        }

        return (size == sizeof(float) ? "4" : "8") + Convert.ToBase64String(bytes);
    }

    private FigureJson Write(bool isPresent, Action write)
    {
        if (isPresent)
        {
            write();
        }

        return this;
    }

    private FigureJson Array<T>(string name, IEnumerable<T> items, Action<T> write)
    {
        _json.WriteStartArray(name);
        foreach (T item in items)
        {
            write(item);
        }

        _json.WriteEndArray();
        return this;
    }
}
