namespace Phalanx.Files.Scenarios.Format;

/// <summary>How files spell the members of an enumeration: <c>FixedTime</c> is "fixed-time".</summary>
internal static class Keyword
{
    public static string Of(Enum value) => string.Concat(
        value.ToString().Select((c, at) => char.IsUpper(c) ? $"{(at > 0 ? "-" : "")}{char.ToLowerInvariant(c)}" : $"{c}"));

    public static IEnumerable<string> All<T>()
        where T : struct, Enum => Enum.GetValues<T>().Select(value => Of(value));

    public static object Parse(Type enumeration, string word) => Enum.Parse(enumeration, word.Replace("-", ""), ignoreCase: true);

    public static T Parse<T>(string word)
        where T : struct, Enum => (T)Parse(typeof(T), word);
}
