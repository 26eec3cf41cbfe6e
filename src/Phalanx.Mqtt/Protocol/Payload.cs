using System.Buffers;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Phalanx.Mqtt.Protocol;

/// <summary>Writes a JSON object whose numbers read back exactly. A member that is null or false is left out.</summary>
internal sealed class Payload : IDisposable
{
    private readonly ArrayBufferWriter<byte> _buffer = new(1024);
    private readonly Utf8JsonWriter _json;

    public Payload()
    {
        _json = new(_buffer);
        _json.WriteStartObject();
    }

    /// <summary>The largest payload that is read. Those that may hold a critic's weights get more room.</summary>
    public static int LimitOf(Subject subject) => subject is Subject.Command or Subject.Report ? 1 << 20 : 1 << 16;

    public void Add(string name, long? value)
    {
        if (value is { } whole)
        {
            _json.WriteNumber(name, whole);
        }
    }

    public void Add(string name, double? value)
    {
        if (value is { } number)
        {
            _json.WriteNumber(name, number);
        }
    }

    public void Add(string name, bool value)
    {
        if (value)
        {
            _json.WriteBoolean(name, value);
        }
    }

    public void AddText(string name, string? value)
    {
        if (!string.IsNullOrEmpty(value))
        {
            _json.WriteString(name, value);
        }
    }

    /// <summary>An empty list is left out.</summary>
    public void AddTexts(string name, string[] values)
    {
        if (values.Length > 0)
        {
            _json.WriteStartArray(name);
            Array.ForEach(values, _json.WriteStringValue);
            _json.WriteEndArray();
        }
    }

    public void AddJson(string name, JsonNode value)
    {
        _json.WritePropertyName(name);
        value.WriteTo(_json);
    }

    /// <summary>A list, with null for each number that is not finite. An empty list is left out.</summary>
    public void AddNumbers(string name, ReadOnlySpan<double> values)
    {
        if (values.IsEmpty)
        {
            return;
        }

        _json.WriteStartArray(name);
        foreach (double value in values)
        {
            if (double.IsFinite(value))
            {
                _json.WriteNumberValue(value);
            }
            else
            {
                _json.WriteNullValue();
            }
        }

        _json.WriteEndArray();
    }

    public byte[] Finish()
    {
        _json.WriteEndObject();
        _json.Flush();
        return _buffer.WrittenSpan.ToArray();
    }

    public void Dispose() => _json.Dispose();
}
