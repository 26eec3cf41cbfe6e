using Phalanx.Files.Input;

namespace Phalanx.Native;

/// <summary>Turns an exception, which must not reach C, into a code and this thread's message.</summary>
internal static unsafe class Failure
{
    [ThreadStatic]
    private static Utf8Text? s_last;

    public static byte* Message => (s_last ??= new("")).Start;

    public static Status Of(Exception exception)
    {
        string message = exception is ArgumentException { ParamName: { } name }
            ? exception.Message.Replace($" (Parameter '{name}')", "")
            : exception.Message;
        s_last = new(message);
        return exception switch
        {
            SettingException or InputException => Status.BadSetting,
            ArgumentException => Status.BadArgument,
            FormatException => Status.BadMessage,
            InvalidOperationException => Status.BadCall,
            _ => Status.Failed,
        };
    }
}
