namespace Phalanx.Files.Scenarios.Format;

/// <summary>Bounds far above real use, which turn a slip or a hostile file into a quick refusal.</summary>
internal static class ScenarioLimits
{
    public const int FileBytes = 4 << 20;

    /// <summary>A filled-in scenario holds the leader's path, and must still open.</summary>
    public const int PathBytes = 3 << 20;
    public const int ControllerBytes = 128 << 20;

    /// <summary>A file's numbers are doubles, which hold every whole number up to this.</summary>
    public const long Seed = (1L << 53) - 1;
    public const int ExtendsDepth = 16;
    public const int Followers = 100_000;
    public const int Links = 2_000_000;
    public const int Parameters = 2_000;
    public const int Attacks = 1_000;

    /// <summary>Runge-Kutta steps in a run: duration / step × substeps.</summary>
    public const int Steps = 1_000_000_000;
}
