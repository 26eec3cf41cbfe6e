namespace Phalanx.Files.Tests;

internal sealed class CompilerTheoryAttribute : TheoryAttribute
{
    public CompilerTheoryAttribute() => Skip = new NeedsAttribute("PHALANX_CC", "gcc or clang, with the sanitisers").Skip;
}
