package wholesale

import (
	"context"
	"database/sql"
	"errors"

	"example.com/deputy/identity"
	"example.com/deputy/mcpauth"
	"example.com/deputy/samples/sampledb"
)

func (s *Server) addInventoryTools(server *mcpauth.Server) {
	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "check_stock",
		Title:       "Check stock",
		Description: "Check how many units of a product are available in stock, and whether we can fulfill a quantity.",
		Scopes:      []string{"inventory:read"},
		Effect:      mcpauth.ReadOnly,
	}, s.checkStock)

	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "adjust_stock",
		Title:       "Adjust stock",
		Description: "Adjust the stock of a product: add units to the inventory, or remove them.",
		Scopes:      []string{"inventory:write"},
		Effect:      mcpauth.Write,
	}, s.adjustStock)
}

// product is never a tool's result, since no one scope covers all of it.
type product struct {
	sku, name   string
	price, cost cents
	stock       int64
}

func (p *product) fields() []any { return []any{&p.sku, &p.name, &p.price, &p.cost, &p.stock} }

type productInput struct {
	Product string `json:"product" min:"1" max:"200" description:"The product's name, such as basketballs, or its SKU."`
}

// product reads the whole catalogue to match a name. That suits a small one
// that no tool adds to; a large one wants a full-text index.
func (s *Server) product(ctx context.Context, name string) (product, error) {
	products, err := sampledb.Query(ctx, s.db, (*product).fields, "SELECT sku, name, price_cents, cost_cents, stock FROM products ORDER BY name")
	if err != nil {
		return product{}, err
	}
	return find("product", name, products, func(p product) []string { return []string{p.name, p.sku} })
}

type checkInput struct {
	productInput
	Quantity int64 `json:"quantity,omitempty" min:"1" max:"1000000" description:"The number of units wanted."`
}

type availability struct {
	Product    string `json:"product"`
	Available  int64  `json:"available"`
	Requested  int64  `json:"requested,omitempty"`
	CanFulfill bool   `json:"can_fulfill" description:"Whether the stock covers the quantity, or one unit if none was given."`
}

func (s *Server) checkStock(ctx context.Context, _ identity.User, in checkInput) (availability, error) {
	p, err := s.product(ctx, in.Product)
	if err != nil {
		return availability{}, err
	}
	return availability{Product: p.name, Available: p.stock, Requested: in.Quantity, CanFulfill: p.stock >= max(in.Quantity, 1)}, nil
}

type adjustInput struct {
	productInput
	Change int64 `json:"change" min:"-1000000" max:"1000000" description:"The number of units to add; negative to remove."`
}

type adjustment struct {
	Success   bool   `json:"success"`
	Product   string `json:"product"`
	Change    int64  `json:"change"`
	Available int64  `json:"available"`
}

func (s *Server) adjustStock(ctx context.Context, _ identity.User, in adjustInput) (adjustment, error) {
	p, err := s.product(ctx, in.Product)
	if err != nil {
		return adjustment{}, err
	}
	result := adjustment{Success: true, Product: p.name, Change: in.Change}
	err = s.transact(ctx, func(tx *sql.Tx) (err error) {
		result.Available, err = changeStock(ctx, tx, p, in.Change)
		return err
	})
	if err != nil {
		return adjustment{}, err
	}
	mcpauth.Logger(ctx).Info("stock adjusted", "sku", p.sku, "change", in.Change, "available", result.Available)
	return result, nil
}

// changeStock returns the new stock. It checks and changes in one statement, so
// two callers cannot both take the last units.
func changeStock(ctx context.Context, tx *sql.Tx, p product, change int64) (stock int64, err error) {
	err = tx.QueryRowContext(ctx,
		"UPDATE products SET stock = stock + ?1 WHERE sku = ?2 AND stock + ?1 >= 0 RETURNING stock", change, p.sku).Scan(&stock)
	if errors.Is(err, sql.ErrNoRows) {
		return 0, mcpauth.Errorf("There are fewer than %d units of %s in stock; nothing changed.", -change, p.name)
	}
	return stock, err
}

// transact keeps all of work's changes, or none of them.
func (s *Server) transact(ctx context.Context, work func(*sql.Tx) error) error {
	tx, err := s.db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // It does nothing after a commit.
	if err := work(tx); err != nil {
		return err
	}
	return tx.Commit()
}
