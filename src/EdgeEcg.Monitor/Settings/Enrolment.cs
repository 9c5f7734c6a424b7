using System.Text.Json;
using System.Text.Json.Nodes;
using EdgeEcg.Monitor.Storing;

namespace EdgeEcg.Monitor.Settings;

/// <summary>The clinic and token that <c>edge-ecg enrol</c> left in the state folder.</summary>
internal sealed record Enrolment(ServerAddress Server, DeviceToken Token)
{
    public const string FileName = "enrolment.json";

    /// <summary>
    /// Fills in the server and token where the settings have none. The token goes to no other server.
    /// </summary>
    /// <param name="warn">Hears of a file that cannot be used, which must not keep the ECG from being watched.</param>
    public static MonitorSettings Complete(MonitorSettings settings, Action<string> warn) =>
        Read(settings.State, warn) is { } saved && (settings.Server ?? saved.Server) == saved.Server
            ? settings with { Server = saved.Server, Token = settings.Token ?? saved.Token }
            : settings;

    public static Enrolment? Read(string state, Action<string> warn)
    {
        var path = Path.Combine(state, FileName);
        try
        {
            if (!File.Exists(path))
            {
                return null;
            }

            var json = JsonNode.Parse(File.ReadAllBytes(path));
            return new(ServerAddress.Parse($"{json?["server"]}"), DeviceToken.Parse($"{json?["token"]}"));
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or JsonException
            or FormatException or InvalidOperationException or ArgumentException)
        {
            // A parser's message may quote the token.
            var cause = fault is IOException or UnauthorizedAccessException ? fault.Message : "It is damaged.";
            warn($"{path} cannot be used, so the device is not enrolled. {cause}");
            return null;
        }
    }

    /// <summary>Saves what <paramref name="obtain"/> gives. A code works once, so the file is made first.</summary>
    public static async Task SaveAsync(string state, Func<Task<Enrolment>> obtain)
    {
        var path = Path.Combine(state, FileName);
        var partial = $"{path}.{Guid.NewGuid():N}.partial";
        StateFolder.CreatePrivateFile(partial);
        try
        {
            var (server, token) = await obtain();
            await using (var file = File.OpenWrite(partial))
            {
                await using (var json = new Utf8JsonWriter(file))
                {
                    new JsonObject { ["server"] = server.ToString(), ["token"] = token.Secret }.WriteTo(json);
                }

                file.Flush(flushToDisk: true);
            }

            File.Move(partial, path, overwrite: true);
        }
        finally
        {
            File.Delete(partial);
        }
    }
}
