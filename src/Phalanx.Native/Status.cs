namespace Phalanx.Native;

/// <summary>phalanx_status.</summary>
internal enum Status
{
    Ok,
    BadArgument,
    BadSetting,
    BadMessage,
    BadCall,
    Failed,
}
