using System.Diagnostics.CodeAnalysis;

namespace Phalanx;

/// <summary>A setting that is out of range, has the wrong size or contradicts another.</summary>
public sealed class SettingException : ArgumentException
{
    internal SettingException(string key, string problem)
        : base($"{key} {problem}") => Key = key;

    /// <summary>The setting, as a scenario file names it, such as <c>cost.R</c>.</summary>
    public string Key { get; }

    /// <summary>The message without the key, as the end of a sentence.</summary>
    internal string Problem => Message[Key.Length..].Trim() + ".";

    internal static void Require([DoesNotReturnIf(false)] bool condition, string key, string problem)
    {
        if (!condition)
        {
            throw new SettingException(key, problem);
        }
    }

    internal static void RequirePositive(double? value, string key) =>
        Require(value is null || (value > 0 && double.IsFinite(value.Value)), key, "must be a finite number above 0");

    internal static void RequireNonNegative(double? value, string key) =>
        Require(value is null || (value >= 0 && double.IsFinite(value.Value)), key, "must be a finite number, 0 or more");

    internal static void RequireVector(IReadOnlyList<double> values, int length, string key, string each)
    {
        Require(values.Count == length, key, $"has {values.Count} numbers; give {length}, one per {each}");
        Require(values.All(double.IsFinite), key, "must hold finite numbers");
    }

    internal static void RequireMatrix(double[][] values, int rows, int columns, string key)
    {
        Require(
            values.Length == rows && values.All(row => row.Length == columns),
            key,
            $"must have {rows} rows of {columns} numbers");
        Require(values.All(row => row.All(double.IsFinite)), key, "must hold finite numbers");
    }
}
