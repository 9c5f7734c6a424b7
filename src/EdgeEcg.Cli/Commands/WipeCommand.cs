using System.CommandLine;

namespace EdgeEcg.Cli.Commands;

internal static class WipeCommand
{
    public static Command Create() => new("wipe", "Clears the device for its next patient.");
}
