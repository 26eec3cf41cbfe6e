using Phalanx.Files.Input;

namespace Phalanx.App;

internal enum MishapKind
{
    BadInput,
    Interrupted,
    Disk,
    Memory,
    Defect,
}

/// <summary>Why a job did not run to its end, in words for a person.</summary>
internal sealed record Mishap(MishapKind Kind, string Message)
{
    public static Mishap Of(Exception failure, CancellationToken stop) => failure switch
    {
        AggregateException { InnerException: { } inner } => Of(inner, stop),
        InputException => new(MishapKind.BadInput, failure.Message),
        SettingException => new(MishapKind.BadInput, $"phalanx: {failure.Message}."),
        OperationCanceledException when stop.IsCancellationRequested => new(MishapKind.Interrupted, "phalanx: interrupted."),
        IOException or UnauthorizedAccessException or TimeoutException => new(MishapKind.Disk, $"phalanx: {failure.Message}"),

        // This is how the runtime reports EFBIG.
        ArgumentOutOfRangeException when failure.Message.Replace(" ", "").Contains("FileLength", StringComparison.OrdinalIgnoreCase) => new(
            MishapKind.Disk,
            "phalanx: a file is too large for this disk, or for the limit on file sizes. Choose another folder with --out."),
        OutOfMemoryException => new(MishapKind.Memory, "phalanx: out of memory. Use fewer followers, or a smaller basis or replay stack."),
        _ when Environment.GetEnvironmentVariable("PHALANX_DEBUG") is { Length: > 0 } => new(MishapKind.Defect, failure.ToString()),
        _ => new(MishapKind.Defect, $"phalanx: internal error: {failure.Message} Set PHALANX_DEBUG=1 for the details of a bug report."),
    };
}
