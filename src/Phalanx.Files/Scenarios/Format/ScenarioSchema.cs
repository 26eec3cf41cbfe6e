using System.Text.Json.Nodes;
using Phalanx.Files.Json;

namespace Phalanx.Files.Scenarios.Format;

/// <summary>
/// The format as a JSON Schema, with which editors complete and check keys. It knows forms and ranges, not sizes.
/// </summary>
internal static class ScenarioSchema
{
    public static JsonObject Build()
    {
        JsonObject schema = Of(ScenarioFormat.Top);
        schema.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        schema.Insert(1, "title", "Phalanx scenario");
        schema["required"] = new JsonArray("format");
        foreach (Table table in ScenarioFormat.Tables)
        {
            schema["properties"]![table.Name] = table.Repeats
                ? new JsonObject { ["description"] = table.Meaning, ["type"] = "array", ["items"] = Of(table) }
                : Of(table);
        }

        return schema;
    }

    // No other key is marked as required, because it may come from a file that this one extends.
    private static JsonObject Of(Table table) => new()
    {
        ["description"] = table.Meaning,
        ["type"] = "object",
        ["properties"] = new JsonObject(table.Keys.Select(key => KeyValuePair.Create(key.Name, (JsonNode?)Of(key)))),
        ["additionalProperties"] = (JsonNode?)table.AnyKey?.Schema() ?? false,
    };

    private static JsonObject Of(Key key)
    {
        JsonObject schema = key.AllowsAuto
            ? new() { ["anyOf"] = new JsonArray(key.Shape.Schema(), new JsonObject { ["const"] = Key.Auto.Value }) }
            : key.Shape.Schema();
        schema.Insert(0, "description", key.Meaning);

        if (key.Default is not null && JsonText.Of(key.Default) is { } value)
        {
            schema["default"] = value;
        }

        return schema;
    }
}
