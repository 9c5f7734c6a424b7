using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;
using MimeKit;

namespace EdgeEcg.Clinic.Tests.Scale;

/// <param name="To">The envelope's recipients.</param>
internal sealed record Mail(List<string> To, string Raw, string? Credentials)
{
    public MimeMessage Parse() => MimeMessage.Load(new MemoryStream(Encoding.UTF8.GetBytes(Raw)));
}

/// <summary>A mail server on a free loopback port, which keeps what it is sent and passes nothing on.</summary>
internal sealed class SmtpMock : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);

    public SmtpMock()
    {
        _listener.Start();
        Settings = new(new Uri($"smtp://{_listener.LocalEndpoint}"), "clinic@example.org", "clinic", "a secret");
        _ = Task.Run(async () =>
        {
            while (true)
            {
                _ = TalkAsync(await _listener.AcceptTcpClientAsync());
            }
        });
    }

    public MailSettings Settings { get; }

    public ConcurrentQueue<Mail> Mails { get; } = [];

    public void Dispose() => _listener.Dispose();

    private async Task TalkAsync(TcpClient client)
    {
        using var reader = new StreamReader(client.GetStream());
        await using var writer = new StreamWriter(client.GetStream()) { AutoFlush = true, NewLine = "\r\n" };
        var (to, credentials) = (new List<string>(), (string?)null);
        await writer.WriteLineAsync("220 mock");
        while (await reader.ReadLineAsync() is { } line)
        {
            var answer = "250 done";
            switch (line.Split(' ', ':'))
            {
                case ["EHLO", ..]:
                    answer = "250-mock\r\n250 AUTH PLAIN";
                    break;
                case ["AUTH", "PLAIN", var plain]:
                    (credentials, answer) = (Encoding.UTF8.GetString(Convert.FromBase64String(plain)), "235 welcome");
                    break;
                case ["RCPT", "TO", var address]:
                    to.Add(address.Trim('<', '>'));
                    break;
                case ["DATA"]:
                    await writer.WriteLineAsync("354 go on");
                    var raw = new StringBuilder();
                    while (await reader.ReadLineAsync() is { } data and not ".")
                    {
                        raw.Append(data).Append("\r\n");
                    }

                    Mails.Enqueue(new(to, raw.ToString(), credentials));
                    break;
            }

            await writer.WriteLineAsync(answer);
        }
    }
}
