using System.Text.Json.Nodes;
using Json.Schema;
using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Files.Expressions;
using Phalanx.Files.Input;
using Phalanx.Files.Json;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;
using Phalanx.Games;
using Phalanx.Learning;

namespace Phalanx.Files.Tests.Scenarios;

/// <summary>The table of keys against what must agree with it: the schema, the manual and the library's options.</summary>
public class ScenarioFormatTests
{
    private static readonly JsonSchema Schema = JsonSchema.FromText(Shipped("scenario.schema.json"));

    [Fact]
    public void TheShippedSchemaIsCurrent() => Assert.True(
        Shipped("scenario.schema.json") == JsonText.Spell(ScenarioSchema.Build()),
        "Run: dotnet run --project src/Phalanx.Cli -- schema > schema/scenario.schema.json");

    [Fact]
    public void TheSchemaAcceptsEveryExampleAndItsFilledInForm()
    {
        string[] texts = [Sample.Rich, .. Examples.Names.Select(Examples.Text)];
        Assert.All(texts.Concat(texts.Select(text => Sample.Load(text).FilledIn())), text =>
            Assert.True(IsValid(TomlReader.Read(text, "s"))));
    }

    [Fact]
    public void TheSchemaAndTheReaderAgreeOnEveryKeyAndFormOfValue()
    {
        string[] values =
        [
            "-1", "0", "0.5", "1", "2", "1e7", "true", "'auto'", "'all'", "'ring'", "'none'", "'x'",
            "[]", "[2]", "[-0.5]", "['x']", "[[1]]", "[[-1]]", "[['x']]", "[1, [1]]", "[[[1]]]", "{a=1}",
        ];
        foreach (Table table in ScenarioFormat.Tables)
        {
            IEnumerable<string> keys = table.Keys.Select(key => key.Name).Append("other");
            foreach ((string key, string value) in keys.SelectMany(key => values.Select(value => (key, value))))
            {
                TableNode root = TomlReader.Read($"format = 1\n{table.Header}\n{key} = {value}", "s");
                var errors = new ErrorList();
                _ = new Sections(root, errors);
                Assert.True(IsValid(root) != errors.Any, $"{table.Name}.{key} = {value}");
            }
        }
    }

    [Theory]
    [InlineData("cost", typeof(CostOptions))]
    [InlineData("controller", typeof(ControllerOptions))]
    [InlineData("critic", typeof(CriticOptions))]
    [InlineData("learning", typeof(LearningOptions))]
    [InlineData("defense", typeof(DefenseOptions))]
    public void KeysAndOptionsMatchOneToOne(string table, Type options)
    {
        IEnumerable<string> properties =
            options.GetProperties().Select(option => option.Name).Where(name => ScenarioFormat.Find(name) is null);
        IEnumerable<string> keys = ScenarioFormat.Find(table).Keys.Select(key => key.Name.Replace("_", "")).Except(["saved", "memory"]);
        Assert.Equal(
            properties.Select(name => name.ToUpperInvariant()).Order(), keys.Select(name => name.ToUpperInvariant()).Order());
    }

    [Fact]
    public void TheManualNamesEveryKeyAndFunction()
    {
        string manual = Shipped("scenarios.md");
        IEnumerable<string> keys =
            ScenarioFormat.Tables.Append(ScenarioFormat.Top).SelectMany(table => table.Keys).Select(key => key.Name);
        Assert.DoesNotContain(keys.Concat(Function.Named.Keys), name =>
            !manual.Contains($"`{name}`") && !manual.Contains($"`{name}("));
    }

    private static string Shipped(string name) => File.ReadAllText(Path.Join(AppContext.BaseDirectory, "Repository", name));

    private static bool IsValid(TableNode root) => Schema.Evaluate(ToJson(root)).IsValid;

    // JSON has no inf; editors that check TOML treat it as a number.
    private static JsonNode ToJson(Node node) => node switch
    {
        TableNode table => new JsonObject(table.Entries.Select(entry => KeyValuePair.Create(entry.Name, ToJson(entry.Value)))),
        ListNode list => new JsonArray([.. list.Items.Select(ToJson)]),
        NumberNode number => (decimal)Math.Min(number.Value, 1e20),
        _ => JsonText.Of(node),
    };
}
