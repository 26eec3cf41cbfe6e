using System.Text;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;

namespace Phalanx.Files.Scenarios;

/// <summary>
/// A scenario as written: a file, those that it extends, and any overrides, merged but not yet checked. It never changes, so a
/// sweep reads the files once and then calls <see cref="With(IEnumerable{ScenarioOverride})"/> and <see cref="Load"/> from any
/// thread.
/// </summary>
internal sealed record ScenarioSource
{
    private ScenarioSource(string file, TableNode root, InputFiles files, params IReadOnlyList<InputError> warnings)
    {
        File = file;
        Root = root;
        Files = files;
        Warnings = warnings;
    }

    /// <summary>The file as the user named it.</summary>
    public string File { get; private init; }

    /// <summary>The file's name without folder and extension.</summary>
    public string Stem => Path.GetFileNameWithoutExtension(File);

    public TableNode Root { get; private init; }

    public Outside Outside { get; private init; } = Outside.None;

    /// <summary>The files read so far, for this scenario and for all that were made of it by overrides.</summary>
    public InputFiles Files { get; }

    /// <summary>A hash of each file that its keys name, as loading will find it.</summary>
    public IEnumerable<string> FileDigests =>
        ScenarioFormat.FileKeys.Select(key => FileAt(key) is { } path ? DigestOf(path, key.MostBytes) : "");

    /// <summary>What had to be assumed to read the files.</summary>
    public IReadOnlyList<InputError> Warnings { get; }

    /// <exception cref="InputException">A file cannot be read, is not TOML, is of a newer format, or extends itself.</exception>
    public static ScenarioSource FromFile(string path, InputFiles? files = null)
    {
        var warnings = new List<InputError>();
        files ??= new();
        try
        {
            return new(path, Read(path, ReadFile(path, files, warnings), file => ReadFile(file, files, warnings), []), files, warnings);
        }
        catch (InputException e) when (warnings.Count > 0)
        {
            // A wrong guess at the code page may well be the cause.
            throw new InputException([.. e.Errors, .. warnings]);
        }
    }

    /// <summary>One of the <see cref="Examples"/>.</summary>
    /// <exception cref="InputException">There is no such example.</exception>
    public static ScenarioSource FromExample(string name)
    {
        string text = Examples.Text(name), file = Examples.Find(name)!;
        return new(file, Read(file, text, Examples.Text, []), new());
    }

    /// <summary>Text that stands for a file of the given name. It may extend one of the <see cref="Examples"/>.</summary>
    /// <exception cref="InputException">As for <see cref="FromFile"/>.</exception>
    public static ScenarioSource FromText(string text, string file = "scenario.toml") =>
        new(file, Read(file, text.ReplaceLineEndings("\n"), Examples.Text, []), new());

    /// <summary>A scenario whose text, and that of any that it extends, does not come from the disk.</summary>
    /// <exception cref="InputException">As for <see cref="FromFile"/>.</exception>
    public static ScenarioSource From(string file, Func<string, string> read, InputFiles files) =>
        new(file, Read(file, read(file), read, []), files);

    /// <summary>A table that a program gives. It needs no format, and the files that it names start from the working folder.</summary>
    /// <exception cref="InputException">As for <see cref="FromFile"/>.</exception>
    public static ScenarioSource FromTable(TableNode root)
    {
        var warnings = new List<InputError>();
        InputFiles files = new();
        TableNode format = root with { Entries = [new("format", root.Place, new NumberNode(root.Place, ScenarioFormat.Version))] };
        TableNode whole = Extend(root.Place.Source, format.Merge(Layers.InStandardCase(root)), file => ReadFile(file, files, warnings), []);
        return new(root.Place.Source, whole, files, warnings);
    }

    /// <summary>The same scenario, as if the user had named it otherwise.</summary>
    public ScenarioSource Named(string file) => this with { File = file };

    /// <summary>The scenario with these tables at their defaults.</summary>
    public ScenarioSource Without(IEnumerable<Table> tables) =>
        this with { Root = tables.Aggregate(Root, (root, table) => root.Without(table.Name)) };

    /// <summary>The scenario without some keys of a table.</summary>
    public ScenarioSource Without(Table table, params string[] keys)
    {
        Entry Less(Entry entry) => entry.Name == table.Name && entry.Value is TableNode given
            ? entry with { Value = keys.Aggregate(given, (rest, key) => rest.Without(key)) }
            : entry;
        return this with { Root = Root with { Entries = [.. Root.Entries.Select(Less)] } };
    }

    /// <summary>The scenario with each KEY=VALUE applied in turn, as by <c>--set</c>.</summary>
    /// <exception cref="InputException">
    /// An assignment is malformed. Unknown keys and wrong values are found by <see cref="Load"/>.
    /// </exception>
    public ScenarioSource With(params IEnumerable<string> assignments) =>
        With(assignments.Select(text => ScenarioOverride.Parse(text)));

    /// <inheritdoc cref="With(IEnumerable{string})"/>
    public ScenarioSource With(IEnumerable<ScenarioOverride> overrides) => this with { Root = overrides.Aggregate(Root, Layers.Apply) };

    /// <summary>The scenario with what a program adds. Its law displaces a typed law and saved controllers.</summary>
    public ScenarioSource With(Outside outside)
    {
        if (outside.Law is null)
        {
            return this with { Outside = outside };
        }

        string[] memory = (Root[ScenarioFormat.Controller.Name] as TableNode)?["trigger"] is null ? ["memory"] : [];
        ScenarioSource custom = With([ScenarioOverride.Parse("controller.kind=custom", "law")]);
        return custom.Without(ScenarioFormat.Controller, ["law", "saved", .. memory]) with { Outside = outside };
    }

    /// <summary>Checks the scenario and builds it. Each call gives objects of its own, for one run at a time.</summary>
    /// <exception cref="InputException">With every error found.</exception>
    public Scenario Load() => ScenarioReader.Read(this, needsPlant: true);

    /// <summary>
    /// As <see cref="Load"/>, for a process that only controls: it needs no drift, and any that is given is left out.
    /// </summary>
    /// <exception cref="InputException">With every error found.</exception>
    public Scenario LoadWithoutPlant() => ForNetwork(ScenarioReader.Read(this, needsPlant: false));

    /// <summary>As <see cref="LoadWithoutPlant"/>, but with the leader's drift.</summary>
    /// <exception cref="InputException">With every error found.</exception>
    public Scenario LoadLeader() => ForNetwork(ScenarioReader.Read(this, needsPlant: false, needsLeader: true));

    /// <summary>A scenario that was loaded from this source, unless it has what works only in one process.</summary>
    /// <exception cref="InputException">It has.</exception>
    public Scenario ForNetwork(Scenario scenario)
    {
        SimulatedOnly.Refuse(this, scenario.Formation, "over MQTT");
        return scenario;
    }

    /// <summary>The file that a key names; or null.</summary>
    public string? FileAt(FileKey key) =>
        (Root[key.Table.Name] as TableNode)?[key.Name] is TextNode path && !IsInline(path) ? Resolve(path) : null;

    /// <summary>Whether a key holds a file's text, in place of its name.</summary>
    public static bool IsInline(TextNode path) => path.Value.Contains('\n');

    /// <summary>A path written in a scenario starts from the folder of the file that holds it.</summary>
    public static string Resolve(TextNode path)
    {
        string portable = path.Value.Replace('\\', '/');
        return path.Place.Line == 0 ? path.Value : Path.Combine(Path.GetDirectoryName(path.Place.Source) ?? "", portable);
    }

    private string DigestOf(string path, int mostBytes)
    {
        try
        {
            return Digest.Of(Files.Read(path, mostBytes));
        }
        catch (InputException)
        {
            // The runs that need the file will say so.
            return "unreadable";
        }
    }

    private static string ReadFile(string path, InputFiles files, List<InputError> warnings)
    {
        string text = files.Read(path, ScenarioLimits.FileBytes, out bool isLegacy);
        string[] code = isLegacy ? [.. text.Split('\n').Select(line => line.Split('#')[0])] : [];
        if (Array.FindIndex(code, part => !Ascii.IsValid(part)) is >= 0 and var line)
        {
            warnings.Add(new InputError(
                new Place(path, line + 1, 1),
                $"warning: the file is not UTF-8, so this line was read as Windows-1252: {Wording.Quote(code[line].Trim())}. "
                + "If that is wrong, save it as UTF-8."));
        }

        return text;
    }

    private static TableNode Read(string path, string text, Func<string, string> read, IReadOnlyList<string> extenders) =>
        Extend(path, Layers.InStandardCase(TomlReader.Read(text, path)), read, extenders);

    private static TableNode Extend(string path, TableNode root, Func<string, string> read, IReadOnlyList<string> extenders)
    {
        if (root.Entries is [] && extenders is [])
        {
            throw new InputException(root.Place, "this file has no keys. 'phalanx new FILE' writes a scenario to start from.");
        }

        if (root["format"] is NumberNode { Value: > ScenarioFormat.Version and < int.MaxValue } format
            && double.IsInteger(format.Value))
        {
            throw new InputException(format.Place, Wording.NewerFormat(format.Describe(), ScenarioFormat.Version));
        }

        if (root["extends"] is not { } extends)
        {
            return root;
        }

        if (extends is not TextNode { Value.Length: > 0 } name || name.Value.Contains('\0'))
        {
            throw new InputException(extends.Place, $"extends must be a file name in quotes, not {extends.Describe()}.");
        }

        string basePath = Resolve(name), baseText;
        string[] chain = [.. extenders, path];
        if (chain.Any(file => Path.GetFullPath(file) == Path.GetFullPath(basePath)))
        {
            string cycle = string.Join(" -> ", chain.Append(basePath).Select(Path.GetFileName));
            throw new InputException(name.Place, $"these files extend each other in a cycle: {cycle}. Remove one 'extends'.");
        }

        if (chain.Length > ScenarioLimits.ExtendsDepth)
        {
            throw new InputException(name.Place, $"'extends' goes deeper than the limit of {ScenarioLimits.ExtendsDepth} files.");
        }

        try
        {
            baseText = read(basePath);
        }
        catch (InputException e)
        {
            throw new InputException(name.Place, $"cannot extend {e.Message}");
        }

        return Layers.Merge(Read(basePath, baseText, read, chain), root.Without("extends"));
    }
}
